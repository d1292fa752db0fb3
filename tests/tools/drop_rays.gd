# Loads an export for Godot as its note says, and prints the heights at which rays land on it.
# Its arguments end with the spacing of the points.
extends SceneTree

const SHAPE_LAYER := 1
const MESH_LAYER := 2

var spacing := float(OS.get_cmdline_args()[-1])
var side := 0
var frames := 0


func _initialize() -> void:
	var image := Image.new()
	var status := image.load("res://heights.exr")
	assert(status == OK)
	image.convert(Image.FORMAT_RF)
	image.lock()
	side = image.get_width()
	var heights := PoolRealArray()
	for index in side * side:
		heights.append(image.get_pixel(index % side, index / side).r / spacing)
	var shape := HeightMapShape.new()
	shape.map_width = side
	shape.map_depth = side
	shape.map_data = heights
	var middle := Vector3(1, 0, 1) * spacing * (side - 1) / 2
	add_body(shape, Transform(Basis().scaled(Vector3.ONE * spacing), middle), SHAPE_LAYER)

	var scene: PackedScene = load("res://terrain.glb")
	var terrain: MeshInstance = scene.instance().find_node("terrain")
	add_body(terrain.mesh.create_trimesh_shape(), terrain.transform, MESH_LAYER)
	var material: SpatialMaterial = terrain.mesh.surface_get_material(0)
	print("textures ", material.albedo_texture != null, " ", material.normal_texture != null)


func add_body(shape: Shape, place: Transform, layer: int) -> void:
	var body := StaticBody.new()
	var collision := CollisionShape.new()
	collision.shape = shape
	body.add_child(collision)
	body.transform = place
	body.collision_layer = layer
	root.add_child(body)


func _iteration(_delta: float) -> bool:
	frames += 1
	if frames != 3:
		return false
	var space := root.world.direct_space_state
	for row in range(3, side - 1, 7):
		for column in range(2, side - 1, 5):
			var at := Vector3(column + 0.002, 0, row + 0.001) * spacing
			for layer in [SHAPE_LAYER, MESH_LAYER]:
				var hit := space.intersect_ray(at + Vector3.UP * 1000, at + Vector3.DOWN * 1000, [], layer)
				print("ray ", layer, " ", column, " ", row, " ", hit.position.y if hit else "missed")
	quit()
	return true
