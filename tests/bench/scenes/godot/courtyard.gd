# Textured shapes on a floor, under a sky, a sun and three lamps that all cast shadows.
# Whatever is not set here is at Godot's default.
extends Node3D

const ROWS := 5
const TEXTURE_SIDE := 512

var shapes: Array[Node3D] = []


func _ready() -> void:
	add_sky()
	add_lights()
	add_shapes()
	var camera := Camera3D.new()
	add_child(camera)
	camera.look_at_from_position(Vector3(5, 3.5, 7), Vector3(0, 0.5, 0))


# The shapes turn, so that shadow maps are drawn again in every frame.
func _process(_delta: float) -> void:
	for shape in shapes:
		shape.rotate_y(0.02)


func add_sky() -> void:
	var world := WorldEnvironment.new()
	world.environment = Environment.new()
	world.environment.background_mode = Environment.BG_SKY
	world.environment.sky = Sky.new()
	world.environment.sky.sky_material = ProceduralSkyMaterial.new()
	world.environment.tonemap_mode = Environment.TONE_MAPPER_FILMIC
	add_child(world)


func add_light(light: Light3D, place: Vector3, color: Color, energy: float) -> void:
	light.shadow_enabled = true
	light.light_color = color
	light.light_energy = energy
	add_child(light)
	light.look_at_from_position(place, Vector3.ZERO)


func add_lights() -> void:
	var spot := SpotLight3D.new()
	spot.spot_range = 12
	add_light(DirectionalLight3D.new(), Vector3(-4, 5, 2), Color(1, 0.95, 0.85), 0.8)
	add_light(spot, Vector3(3, 5, -2), Color(0.7, 1, 0.7), 6)
	add_light(OmniLight3D.new(), Vector3(-1, 2, 3), Color(1, 0.5, 0.2), 4)
	add_light(OmniLight3D.new(), Vector3(3, 2, 1), Color(0.3, 0.5, 1), 4)


func make_texture(image: Image) -> ImageTexture:
	image.convert(Image.FORMAT_RGBA8)
	image.generate_mipmaps()
	return ImageTexture.create_from_image(image)


func make_material(index: int) -> StandardMaterial3D:
	var noise := FastNoiseLite.new()
	noise.seed = index
	noise.frequency = 0.02
	var heights := noise.get_seamless_image(TEXTURE_SIDE, TEXTURE_SIDE)
	var normals: Image = heights.duplicate()
	normals.bump_map_to_normal_map(6)

	var material := StandardMaterial3D.new()
	material.albedo_color = Color.from_hsv(0.1 + 0.27 * index, 0.35, 1)
	material.albedo_texture = make_texture(heights)
	material.roughness_texture = make_texture(heights)
	material.normal_enabled = true
	material.normal_texture = make_texture(normals)
	material.metallic = 0.3 * index
	return material


func add_mesh(mesh: Mesh, material: Material, place: Vector3) -> MeshInstance3D:
	var instance := MeshInstance3D.new()
	instance.mesh = mesh
	instance.material_override = material
	instance.position = place
	add_child(instance)
	return instance


func add_shapes() -> void:
	var ground := PlaneMesh.new()
	var paving := make_material(0)
	ground.size = Vector2(40, 40)
	paving.uv1_scale = Vector3(10, 10, 1)
	add_mesh(ground, paving, Vector3.ZERO)

	var meshes: Array[Mesh] = [BoxMesh.new(), SphereMesh.new(), CapsuleMesh.new(), PrismMesh.new()]
	var materials: Array[Material] = [make_material(1), make_material(2), make_material(3)]
	for index in ROWS * ROWS:
		var place := Vector3(index % ROWS * 2 - 4, 0.6, floori(index / float(ROWS)) * 2 - 4)
		shapes.append(add_mesh(meshes[index % 4], materials[index % 3], place))
