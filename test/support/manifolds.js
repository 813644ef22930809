// manifold-3d, as an independent judge and maker of solids.

import load from 'manifold-3d';

export const library = await load();
library.setup();

/** It throws unless the mesh is a manifold. */
export function manifoldOf({ vertices, faces }) {
  const vertProperties = Float32Array.from(vertices.flatMap((vertex) => vertex.slice(0, 3)));
  return new library.Manifold(
    new library.Mesh({ numProp: 3, vertProperties, triVerts: Uint32Array.from(faces.flat()) }),
  );
}

/** All in one mesh, as they are. */
export function meshOfManifolds(manifolds) {
  const [vertices, faces] = [[], []];
  for (const { vertProperties, triVerts } of manifolds.map((manifold) => manifold.getMesh())) {
    for (let at = 0; at < triVerts.length; at += 3)
      faces.push([...triVerts.subarray(at, at + 3)].map((vertex) => vertices.length + vertex));
    for (let at = 0; at < vertProperties.length; at += 3) vertices.push([...vertProperties.subarray(at, at + 3)]);
  }
  return { vertices, faces };
}
