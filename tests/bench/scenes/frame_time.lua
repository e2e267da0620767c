-- Makes mpv print its mean seconds a frame after the first few, and quit.
local WARM_UP_FRAMES = 5
local LEAST_FRAMES = 10
local seconds = tonumber(mp.get_opt("seconds"))
local first_frame, first_time

-- mpv may report several changes as one, so frames are counted by the place in the clip.
local function on_frame(_, position)
    local frame = math.floor((position or 0) * mp.get_property_number("container-fps", 0) + 0.5)
    if frame < WARM_UP_FRAMES then
        return
    elseif not first_frame then
        first_frame, first_time = frame, mp.get_time()
    end
    local frames, elapsed = frame - first_frame, mp.get_time() - first_time
    if frames >= LEAST_FRAMES and elapsed >= seconds then
        print(string.format("seconds a frame: %.6f", elapsed / frames))
        mp.unobserve_property(on_frame)
        mp.command("quit")
    end
end

mp.observe_property("time-pos", "number", on_frame)
