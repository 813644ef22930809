"""Imports each file that is named after `--` into an empty Blender scene, and prints what it holds as JSON."""

import json
import sys

import bpy
import numpy

# Debian's Blender 3.4 asks for a name that its NumPy has dropped.
numpy.bool = bool

IMPORTERS = {
    'glb': lambda path: bpy.ops.import_scene.gltf(filepath=path),
    'obj': lambda path: bpy.ops.wm.obj_import(filepath=path, forward_axis='Y', up_axis='Z'),
    'ply': lambda path: bpy.ops.import_mesh.ply(filepath=path),
    'stl': lambda path: bpy.ops.import_mesh.stl(filepath=path),
}


def textured_colours(mesh):
    """The texel at the middle of each face, in sRGB."""
    images = []
    for material in mesh.materials:
        image = next(node.image for node in material.node_tree.nodes if node.type == 'TEX_IMAGE')
        images.append(numpy.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4))
    for face in mesh.polygons:
        u, v = numpy.mean([mesh.uv_layers[0].data[loop].uv for loop in face.loop_indices], axis=0)
        pixels = images[face.material_index]
        yield pixels[int(v * pixels.shape[0]), int(u * pixels.shape[1]), :3]


def vertex_colours(mesh):
    colours = mesh.color_attributes[0]
    for face in mesh.polygons:
        yield colours.data[face.loop_start if colours.domain == 'CORNER' else face.vertices[0]].color_srgb[:3]


def faces_of(body):
    mesh = body.data
    colours = textured_colours(mesh) if mesh.uv_layers else vertex_colours(mesh) if mesh.color_attributes else None
    for face in mesh.polygons:
        yield {
            'place': list(body.matrix_world @ face.center),
            'rise': (body.matrix_world.to_3x3() @ face.normal).normalized().z,
            'colour': colours and [255 * float(part) for part in next(colours)],
        }


found = []
for path in sys.argv[sys.argv.index('--') + 1:]:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    IMPORTERS[path.rsplit('.', 1)[1]](path)
    bpy.context.view_layer.update()
    bodies = [body for body in bpy.context.scene.objects if body.type == 'MESH']
    found.append({
        'names': [body.name for body in bodies],
        'repaired': any(body.data.validate() for body in bodies),
        'faces': [face for body in bodies for face in faces_of(body)],
    })
print('FOUND', json.dumps(found))
