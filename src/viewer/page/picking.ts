// Finds the surface that is drawn at a pixel.

import {
  type BufferGeometry,
  type Camera,
  DoubleSide,
  FrontSide,
  Matrix4,
  type Mesh,
  type Ray,
  Raycaster,
  Vector2,
  type Vector3,
} from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import { layerOfClass, settings } from './material.js';

/** Each is built when a ray first comes near. */
const trees = new WeakMap<BufferGeometry, MeshBVH>();

function* hitsOn({ geometry, matrixWorld }: Mesh, worldRay: Ray): Generator<Vector3> {
  const ray = worldRay.clone().applyMatrix4(new Matrix4().copy(matrixWorld).invert());
  if (!geometry.boundingBox) geometry.computeBoundingBox();
  if (!geometry.boundingBox || !ray.intersectsBox(geometry.boundingBox)) return;
  const tree = trees.get(geometry) ?? new MeshBVH(geometry, { indirect: true });
  trees.set(geometry, tree);
  for (const { point, face } of tree.raycast(ray, settings.hidesBacks.value ? FrontSide : DoubleSide)) {
    const layer = layerOfClass(geometry.attributes._classification?.getX(face?.c ?? 0) ?? 0);
    if (point.applyMatrix4(matrixWorld).z <= settings.section.value && !((settings.hidden.value >> layer) & 1))
      yield point;
  }
}

export function rayThrough(camera: Camera, { x, y }: Vector2): Ray {
  const caster = new Raycaster();
  caster.setFromCamera(new Vector2((2 * x) / innerWidth - 1, 1 - (2 * y) / innerHeight), camera);
  return caster.ray;
}

export function nearestHit(meshes: Mesh[], ray: Ray): Vector3 | undefined {
  return meshes
    .flatMap((mesh) => [...hitsOn(mesh, ray)])
    .sort((a, b) => a.distanceTo(ray.origin) - b.distanceTo(ray.origin))[0];
}
