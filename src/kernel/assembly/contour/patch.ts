// Turns the tile's vertices and quads into the arrays of a patch: world positions, triangles,
// connected pieces with their areas, and the vertices that other tiles share.

import { AREA_STEPS, MEASURE_GAP, MEASURE_NEED, MEASURE_NOTHING } from '../../../core/kernel-constants';
import { PatchArrays } from '../../records';
import { takeScratch, takeZeroedScratch } from '../arena';
import { tile, toWorld } from '../tile';
import { cross, inner, intAt, setFloat, setInt, setLanes, sub } from '../vectors';
import { cellOf, normalOf, placeFrom, quadCorner, quadCount, vertexAt, vertexCount } from './surface';

/** Small, so that length decides between two diagonals only where the surface is flat. */
const LENGTH_COST: f32 = 0.05;
/** The product of two triangles' shares of their quad, and of the cosine between them. With less, one is a sliver or they fold. */
const LEAST_EVENNESS: f32 = 0.06;
const BORDER_WORDS: i32 = 7;

const patch = changetype<PatchArrays>(memory.data(offsetof<PatchArrays>(), 16));

function rootOf(parents: usize, vertex: i32): i32 {
  let at = vertex;
  while (intAt(parents, at) !== at) {
    setInt(parents, at, intAt(parents, intAt(parents, at)));
    at = intAt(parents, at);
  }
  return at;
}

/** Union-find in which a parent always comes before its child, so one pass turns parents into labels. */
function labelPieces(): void {
  const parents = takeScratch(<usize>vertexCount * 4);
  for (let index = 0; index < vertexCount; index++) setInt(parents, index, index);
  for (let quad = 0; quad < quadCount; quad++) {
    let root = rootOf(parents, quadCorner(quad, 0));
    for (let corner = 1; corner < 4; corner++) {
      const other = rootOf(parents, quadCorner(quad, corner));
      setInt(parents, max(root, other), min(root, other));
      root = min(root, other);
    }
  }
  patch.pieceCount = 0;
  for (let index = 0; index < vertexCount; index++) {
    const parent = intAt(parents, index);
    setInt(parents, index, parent === index ? patch.pieceCount++ : intAt(parents, parent));
  }
  patch.pieceOf = parents;
}

/** How far a chord strays from the surface whose normals its ends have, plus a little for its length. */
function chordCost(chord: v128, from: i32, to: i32): f32 {
  return abs(inner(chord, sub(normalOf(to), normalOf(from)))) + LENGTH_COST * inner(chord, chord);
}

function addTriangle(a: i32, b: i32, c: i32): void {
  if (a === b || b === c || c === a) return;
  const first = 3 * patch.triangleCount++;
  setInt(patch.triangles, first, a);
  setInt(patch.triangles, first + 1, b);
  setInt(patch.triangles, first + 2, c);
}

function triangulate(quad: i32): void {
  const a = quadCorner(quad, 0);
  const b = quadCorner(quad, 1);
  const c = quadCorner(quad, 2);
  const d = quadCorner(quad, 3);
  const cell = cellOf(vertexAt(a));
  const placeA = placeFrom(cell, a);
  const ab = sub(placeFrom(cell, b), placeA);
  const ac = sub(placeFrom(cell, c), placeA);
  const ad = sub(placeFrom(cell, d), placeA);
  const bd = sub(ad, ab);

  const doubled = cross(ac, bd);
  // A quad that is not convex has only one diagonal that does not fold it, and so has one with three corners on a crease.
  const evenAlongAc = inner(cross(ab, ac), cross(ac, ad));
  const evenAlongBd = inner(cross(ab, ad), cross(sub(ac, ab), bd));
  const isFree = min(evenAlongAc, evenAlongBd) > LEAST_EVENNESS * inner(doubled, doubled);
  const alongAc = isFree ? chordCost(ac, a, c) <= chordCost(bd, b, d) : evenAlongAc > evenAlongBd;
  addTriangle(a, b, alongAc ? c : d);
  addTriangle(alongAc ? a : b, c, d);

  const area = patch.pieceAreas + <usize>intAt(patch.pieceOf, a) * 8;
  store<f64>(
    area,
    load<f64>(area) + f64(nearest(sqrt(inner(doubled, doubled)) * f32(AREA_STEPS / 2)) / f32(AREA_STEPS)),
  );
}

function writeVertex(index: i32): void {
  const vertex = vertexAt(index);
  const position = patch.positions + <usize>index * 24;
  const scale = f64(vertex.scale());
  store<f64>(position, toWorld(vertex.brickX, f64(vertex.cellX()) + vertex.x, scale));
  store<f64>(position, toWorld(vertex.brickY, f64(vertex.cellY()) + vertex.y, scale), 8);
  store<f64>(position, toWorld(vertex.brickZ, f64(vertex.cellZ()) + vertex.z, scale), 16);
  setFloat(patch.normals, 3 * index, vertex.nx);
  setFloat(patch.normals, 3 * index + 1, vertex.ny);
  setFloat(patch.normals, 3 * index + 2, vertex.nz);
  // Three bytes each: the fourth is overwritten by the next vertex.
  if (tile.hasColor) store<i32>(patch.colors + <usize>index * 3, vertex.color);
  if (tile.measure !== MEASURE_NOTHING) store<u8>(patch.measures + index, vertex.color >>> 24);
  if (tile.hasClasses) store<u8>(patch.classes + index, vertex.label);
  if (vertex.quadsMade < vertex.quads) patch.borderCount++;
}

function listBorder(): void {
  patch.border = takeScratch(<usize>(patch.borderCount * BORDER_WORDS) * 4);
  for (let index = 0, word = 0; index < vertexCount; index++) {
    const vertex = vertexAt(index);
    if (vertex.quadsMade === vertex.quads) continue;
    setLanes(patch.border, word, i32x4(vertex.brickX, vertex.brickY, vertex.brickZ, vertex.slot));
    setInt(patch.border, word + 4, index);
    setInt(patch.border, word + 5, vertex.quads);
    setInt(patch.border, word + 6, vertex.quadsMade);
    word += BORDER_WORDS;
  }
}

/** Filling and underlays only sample the surface, so they get just the vertices. */
export function makePatch(): PatchArrays {
  patch.vertexCount = vertexCount;
  patch.triangleCount = 0;
  patch.borderCount = 0;
  patch.positions = takeScratch(<usize>vertexCount * 24);
  patch.normals = takeScratch(<usize>vertexCount * 12);
  patch.colors = takeScratch(<usize>vertexCount * 3 + 1);
  patch.measures = takeScratch(vertexCount);
  patch.classes = takeScratch(vertexCount);
  for (let index = 0; index < vertexCount; index++) writeVertex(index);
  if (tile.measure === MEASURE_GAP || tile.measure === MEASURE_NEED) return patch;
  patch.triangles = takeScratch(<usize>quadCount * 24);
  labelPieces();
  patch.pieceAreas = takeZeroedScratch(<usize>patch.pieceCount * 8);
  for (let quad = 0; quad < quadCount; quad++) triangulate(quad);
  listBorder();
  return patch;
}
