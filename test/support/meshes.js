// Reads and measures meshes, sharing no code with the product.

import { createHash } from 'node:crypto';
import Flatbush from 'flatbush';
import { expect } from 'vitest';

const READERS = { float: ['getFloat32', 4], double: ['getFloat64', 8], uchar: ['getUint8', 1] };

/** `vertices` are rows of all properties, named by `names`. */
export function parsePly(bytes) {
  const end = bytes.indexOf('end_header\n') + 11;
  const header = bytes.toString('utf8', 0, end);
  const count = (element) => Number(new RegExp(`^element ${element} (\\d+)`, 'm').exec(header)?.[1] ?? 0);
  const properties = [...header.matchAll(/^property (float|double|uchar) (\w+)/gm)];
  const names = properties.map((match) => match[2]);
  if (header.includes('format ascii')) {
    const rows = bytes
      .toString('latin1', end)
      .trimEnd()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
    expect(rows.length).toBe(count('vertex') + count('face'));
    return {
      header,
      names,
      vertices: rows.slice(0, count('vertex')),
      faces: rows.slice(count('vertex')).map((row) => row.slice(1)),
    };
  }
  let at = end;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  function next([method, size]) {
    at += size;
    return view[method](at - size, true);
  }
  const readers = properties.map((match) => READERS[match[1]]);
  const vertices = Array.from({ length: count('vertex') }, () => readers.map(next));
  const faces = Array.from({ length: count('face') }, () => {
    const face = [];
    for (let left = bytes[at++]; left > 0; left--, at += 4) face.push(view.getInt32(at, true));
    return face;
  });
  expect(at).toBe(bytes.length);
  return { header, names, vertices, faces };
}

export function parseObj(bytes) {
  const rows = bytes
    .toString()
    .split('\n')
    .map((line) => line.split(' '));
  const of = (keyword) => rows.filter((row) => row[0] === keyword).map((row) => row.slice(1));
  const normals = of('vn');
  return {
    vertices: of('v').map((row, index) => [...row.slice(0, 3), ...(normals[index] ?? []), ...row.slice(3)].map(Number)),
    faces: of('f').map((row) => row.map((corner) => Number.parseInt(corner, 10) - 1)),
  };
}

/** From flat arrays, without the vertices that no triangle uses. */
export function meshOfPart({ positions, triangles }) {
  const used = [...new Set(triangles)];
  return {
    vertices: used.map((index) => [...positions.subarray(3 * index, 3 * index + 3)]),
    faces: Array.from({ length: triangles.length / 3 }, (_, face) =>
      [0, 1, 2].map((corner) => used.indexOf(triangles[3 * face + corner])),
    ),
  };
}

/** Each pair joins a member to its partner, unless that is −1. */
function countSets(size, pairs, memberOf, partnerOf) {
  const parents = new Int32Array(size).map((_, index) => index);
  function root(start) {
    let at = start;
    while (parents[at] !== at) at = parents[at] = parents[parents[at]];
    return at;
  }
  for (let pair = 0; pair < pairs; pair++)
    if (partnerOf(pair) >= 0) parents[root(memberOf(pair))] = root(partnerOf(pair));
  return parents.filter((parent, index) => parent === index).length;
}

/** Asserts clean topology, and describes the rest. */
export function topology({ vertices, faces }) {
  const size = vertices.length;
  const corners = new Int32Array(3 * faces.length).map((_, corner) => faces[Math.floor(corner / 3)][corner % 3]);
  const following = (corner) => corner - (corner % 3) + ((corner + 1) % 3);
  // The edges that leave each vertex, as linked lists.
  const [first, next] = [new Int32Array(size).fill(-1), new Int32Array(corners.length)];
  for (let corner = 0; corner < corners.length; corner++) {
    next[corner] = first[corners[corner]];
    first[corners[corner]] = corner;
  }
  function edgeBetween(from, to) {
    let edge = first[from];
    while (edge >= 0 && corners[following(edge)] !== to) edge = next[edge];
    return edge;
  }
  const twins = corners.map((from, corner) => edgeBetween(corners[following(corner)], from));
  const fans = countSets(
    corners.length,
    corners.length,
    (corner) => corner,
    (corner) => (twins[corner] < 0 ? -1 : following(twins[corner])),
  );
  expect({
    areTriangles: faces.every((face) => face.length === 3 && face.every((vertex) => vertex >= 0 && vertex < size)),
    repeatedEdges: corners.filter((from, corner) => edgeBetween(from, corners[following(corner)]) !== corner).length,
    unusedVertices: first.filter((edge) => edge < 0).length,
    extraFans: fans - size,
    finite: vertices.every((vertex) => vertex.every(Number.isFinite)),
  }).toEqual({ areTriangles: true, repeatedEdges: 0, unusedVertices: 0, extraFans: 0, finite: true });
  const boundary = [...corners.filter((_, corner) => twins[corner] < 0)];
  return {
    components: countSets(
      size,
      corners.length,
      (corner) => corners[corner],
      (corner) => corners[following(corner)],
    ),
    euler: size - (corners.length + boundary.length) / 2 + faces.length,
    boundaryEdges: boundary.length,
    boundary: boundary.map((vertex) => vertices[vertex]),
  };
}

/** Twice the area, as a vector. */
export function faceNormal({ vertices }, face) {
  const [a, b, c] = face.map((index) => vertices[index]);
  const [u, v] = [b, c].map((corner) => [0, 1, 2].map((axis) => corner[axis] - a[axis]));
  return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
}

export function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** Positive when faces are wound outward. */
export function volume(mesh) {
  return mesh.faces.reduce((sum, face) => sum + dot(faceNormal(mesh, face), mesh.vertices[face[0]]) / 6, 0);
}

export function area(mesh) {
  return mesh.faces.reduce((sum, face) => sum + Math.hypot(...faceNormal(mesh, face)) / 2, 0);
}

export function largest(items, measure) {
  return items.reduce((most, item) => Math.max(most, measure(item)), -Infinity);
}

export function mean(items, measure) {
  return items.reduce((sum, item) => sum + Number(measure(item)), 0) / items.length;
}

export function hash(bytes) {
  return createHash('sha256').update(bytes).digest('hex');
}

export function distanceToTriangle(place, mesh, face) {
  const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
  const corners = face.map((index) => mesh.vertices[index]);
  const normal = faceNormal(mesh, face);
  const edges = corners.map((from, at) => [minus(corners[(at + 1) % 3], from), minus(place, from)]);
  const isOver = edges.every(
    ([u, v]) => dot(normal, [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]) > 0,
  );
  if (isOver) return Math.abs(dot(normal, edges[0][1])) / Math.hypot(...normal);
  return Math.min(
    ...edges.map(([u, v]) => {
      const share = Math.max(0, Math.min(1, dot(u, v) / dot(u, u) || 0));
      return Math.hypot(...v.map((part, axis) => part - share * u[axis]));
    }),
  );
}

/** For places within `reach` of the mesh. Others may give Infinity. */
export function distancesTo(mesh, places, reach) {
  const index = new Flatbush(mesh.faces.length);
  for (const face of mesh.faces) {
    const [xs, ys] = [0, 1].map((axis) => face.map((vertex) => mesh.vertices[vertex][axis]));
    index.add(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys));
  }
  index.finish();
  return places.map(([x, y, z]) => {
    let least = Infinity;
    for (const at of index.search(x - reach, y - reach, x + reach, y + reach))
      least = Math.min(least, distanceToTriangle([x, y, z], mesh, mesh.faces[at]));
    return least;
  });
}

export function parseStl(bytes) {
  const count = bytes.readUInt32LE(80);
  const cornerAt = (at) =>
    [0, 4, 8].map((part) => bytes.readFloatLE(96 + 50 * Math.floor(at / 3) + 12 * (at % 3) + part));
  return {
    vertices: Array.from({ length: 3 * count }, (_, at) => cornerAt(at)),
    faces: Array.from({ length: count }, (_, face) => [3 * face, 3 * face + 1, 3 * face + 2]),
  };
}

/** What a program that merges vertices at one place finds wrong. */
export function faultsOnceWelded({ vertices, faces }) {
  const keys = vertices.map((vertex) => vertex.slice(0, 3).join());
  const edges = faces.flatMap((face) => face.map((vertex, at) => `${keys[vertex]} ${keys[face[(at + 1) % 3]]}`));
  return {
    emptyTriangles: faces.filter((face) => !faceNormal({ vertices }, face).some(Boolean)).length,
    repeatedEdges: edges.length - new Set(edges).size,
  };
}
