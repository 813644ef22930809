"""Screened Poisson by Open3D, from file to file: poisson.py POINTS MESH DEPTH. Prints the seconds, less Python's start-up, and the peak bytes."""

import resource
import sys
import time

import open3d

points, mesh_path, depth = sys.argv[1:]
start = time.perf_counter()
surface = open3d.geometry.TriangleMesh.create_from_point_cloud_poisson(open3d.io.read_point_cloud(points), depth=int(depth))[0]
open3d.io.write_triangle_mesh(mesh_path, surface, write_vertex_normals=False, write_vertex_colors=False)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
