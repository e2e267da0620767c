# Prints the median seconds a frame once nothing is being compiled, and quits.
# The argument after -- is for how many seconds to measure.
extends Node

# Godot draws with general shaders while it compiles special ones in the background. Measuring
# starts when it has compiled none for this long, and starts again if it compiles another.
const QUIET_FRAMES := 10
const QUIET_SECONDS := 2.0
const LEAST_FRAMES := 5
const COMPILATIONS := [
	Performance.PIPELINE_COMPILATIONS_CANVAS,
	Performance.PIPELINE_COMPILATIONS_MESH,
	Performance.PIPELINE_COMPILATIONS_SURFACE,
	Performance.PIPELINE_COMPILATIONS_DRAW,
	Performance.PIPELINE_COMPILATIONS_SPECIALIZATION,
]

var seconds := float(OS.get_cmdline_user_args()[0])
var compiled := -1
var measuring := false
var times: Array[float] = []
var start := 0
var previous := 0


func begin(should_measure: bool) -> void:
	measuring = should_measure
	times.clear()
	start = Time.get_ticks_usec()


func _process(_delta: float) -> void:
	var now := Time.get_ticks_usec()
	var elapsed := (now - start) * 1e-6
	var count := 0
	for monitor: int in COMPILATIONS:
		count += int(Performance.get_monitor(monitor))
	times.append((now - previous) * 1e-6)
	previous = now

	if count != compiled:
		compiled = count
		begin(false)
	elif not measuring and times.size() >= QUIET_FRAMES and elapsed >= QUIET_SECONDS:
		begin(true)
	elif measuring and times.size() >= LEAST_FRAMES and elapsed >= seconds:
		times.sort()
		print("seconds a frame: %.6f" % times[times.size() >> 1])
		set_process(false)
		get_tree().quit()
