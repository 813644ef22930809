"""Open3D's TSDF fusion of a folder of depth frames, from reading to writing. Prints seconds and triangles.

The frames are points with a sensor's place, so each is first drawn as the image of a camera there. That is not timed.
"""

import sys
import time
from pathlib import Path

import numpy as np
import open3d as o3d

folder, scratch, voxel = Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3])
WIDTH, HEIGHT, FOCAL = 200, 200, 130
camera = o3d.camera.PinholeCameraIntrinsic(WIDTH, HEIGHT, FOCAL, FOCAL, WIDTH / 2, HEIGHT / 2)
views = []
for row in (folder / "sensors.tsv").read_text().splitlines()[1:]:
    name, place = row.split("\t")
    place = np.array(place.split(","), float)
    cloud = o3d.t.io.read_point_cloud(str(folder / name))
    cloud.point.colors = cloud.point.colors.to(o3d.core.float32) / 255
    ahead = cloud.point.positions.numpy().mean(0) - place
    ahead /= np.linalg.norm(ahead)
    right = np.cross([0, 1, 0], ahead)
    right /= np.linalg.norm(right)
    view = np.eye(4)
    view[:3, :3] = [right, np.cross(ahead, right), ahead]
    view[:3, 3] = -view[:3, :3] @ place
    image = cloud.project_to_rgbd_image(WIDTH, HEIGHT, camera.intrinsic_matrix, view, 1000, 10)
    paths = [str(scratch / f"{name}.{kind}.png") for kind in ("color", "depth")]
    o3d.io.write_image(paths[0], o3d.geometry.Image((255 * image.color.as_tensor().numpy()).astype(np.uint8)))
    o3d.io.write_image(paths[1], o3d.geometry.Image(image.depth.as_tensor().numpy().astype(np.uint16)))
    views.append((paths, view))

start = time.perf_counter()
fusion = o3d.pipelines.integration
volume = fusion.ScalableTSDFVolume(voxel, 3 * voxel, fusion.TSDFVolumeColorType.RGB8)
for paths, view in views:
    images = [o3d.io.read_image(path) for path in paths]
    volume.integrate(o3d.geometry.RGBDImage.create_from_color_and_depth(*images, 1000, 10, False), camera, view)
mesh = volume.extract_triangle_mesh()
o3d.io.write_triangle_mesh(str(scratch / "tsdf.ply"), mesh)
print(time.perf_counter() - start, len(mesh.triangles))
