// Patches with buildings, made by hand: level ground over four cells, blocks that stick out of theirs, a tree and a pond.

import { parseCrs } from '../../src/crs/crs.ts';
import { Job } from '../../src/engine/job.ts';
import { encodeBuilding } from '../../src/mesh/buildings.ts';
import { withPieces } from '../../src/mesh/pieces.ts';
import { Outputs } from '../../src/output/outputs.ts';
import { outputSpecOf } from '../../src/output/specs.ts';
import { partOf, terrain } from './parts.js';

const [VOXEL, STEP, SQUARES] = [0.5, 8, 16];
export const [EAST, NORTH, SIDE, GROUND] = [640_000, 5_760_000, STEP * SQUARES, 2];
export const ODD_ID = 'Église "St. Jan"\n#2';

/** A part is a box of squares, with or without a yard. */
export const BLOCKS = [
  {
    id: 'court',
    height: 12,
    parts: [
      [
        [5, 5, 11, 10],
        [7, 7, 9, 8],
      ],
    ],
    attributes: { Height: 'tall', footprint_height: 1 },
  },
  { id: 'twin', height: 6, parts: [[[1, 1, 3, 2]], [[1, 3, 2, 4]]], attributes: { name: '<b>007</b>' } },
  { id: 'twin', height: 9, parts: [[[12, 1, 14, 3]]] },
  { id: ODD_ID, height: 20, parts: [[[12, 12, 13, 14]]] },
];

const holds = ([left, front, right, back], [x, y]) => x > left && x < right && y > front && y < back;
const boxArea = ([left, front, right, back] = [0, 0, 0, 0]) => (right - left) * (back - front) * STEP ** 2;

export function areaOf({ parts }) {
  return parts.reduce((sum, [box, yard]) => sum + boxArea(box) - boxArea(yard), 0);
}

function solidOf(boxes, height) {
  const rings = boxes.map((_, at) => (at === 0 ? [0, 1, 2, 3] : [7, 6, 5, 4]));
  const corners = boxes.flatMap(([left, front, right, back]) => [
    [left, front],
    [right, front],
    [right, back],
    [left, back],
  ]);
  const up = (corner) => corner + corners.length;
  const walls = rings.flatMap((ring) =>
    ring.map((from, at) => [from, ring[(at + 1) % 4], up(ring[(at + 1) % 4]), up(from)]),
  );
  return {
    vertices: [GROUND, GROUND + height]
      .flatMap((z) => corners.flatMap(([x, y]) => [EAST + STEP * x, NORTH + STEP * y, z]))
      .map((value) => 1000 * value),
    faces: [
      { kind: 'ground', rings: rings.map((ring) => ring.toReversed()) },
      { kind: 'roof', rings: rings.map((ring) => ring.map(up)), slope: 0 },
      ...walls.map((wall) => ({ kind: 'wall', rings: [wall] })),
    ],
  };
}

function buildingOf(block) {
  const { id, height, parts, attributes } = block;
  const [area, topHeight] = [areaOf(block), GROUND + height];
  const measures = { groundHeight: GROUND, eavesHeight: topHeight, topHeight, footprintArea: area, roofArea: area };
  const solids = parts.map((boxes) => solidOf(boxes, height));
  return { id, attributes, solids, measures: { ...measures, volume: area * height, pointCount: 100, rmse: 0.03 } };
}

/** Vertices are rows of place, class and owner. `cells` has the faces of each. */
function estateMesh(blocks) {
  const grid = terrain(SQUARES);
  const isPond = (x, y) => holds([1.5, 11.5, 4.5, 14.5], [x, y]);
  const vertices = grid.vertices.map(([x, y]) => [EAST + STEP * x, NORTH + STEP * y, GROUND, isPond(x, y) ? 9 : 2, 0]);
  const middleOf = (face) => [0, 1].map((axis) => face.reduce((sum, at) => sum + grid.vertices[at][axis] / 3, 0));
  const cellOf = (face) => middleOf(face).reduce((sum, value, axis) => sum + (value > SQUARES / 2 ? 1 + axis : 0), 0);
  const isUnder = ({ parts }, face) =>
    parts.some(([box, yard]) => holds(box, middleOf(face)) && !(yard && holds(yard, middleOf(face))));
  const cells = [[], [], [], []];
  for (const face of grid.faces) if (!blocks.some((block) => isUnder(block, face))) cells[cellOf(face)].push(face);
  for (const [at, block] of blocks.entries()) {
    const plan = grid.faces.filter((face) => isUnder(block, face));
    const tops = new Map(
      [...new Set(plan.flat())].map((foot) => [
        foot,
        vertices.push([...vertices[foot].slice(0, 2), GROUND + block.height, 6, at + 1]) - 1,
      ]),
    );
    const edges = plan.flatMap((face) => face.map((from, corner) => [from, face[(corner + 1) % 3]]));
    const rim = edges.filter(([a, b]) => !edges.some(([from, to]) => from === b && to === a));
    for (const [foot] of rim) vertices[foot][4] = at + 1;
    const walls = rim.flatMap(([a, b]) => [
      [a, b, tops.get(b)],
      [a, tops.get(b), tops.get(a)],
    ]);
    cells[cellOf(plan[0])].push(...plan.map((face) => face.map((foot) => tops.get(foot))), ...walls);
  }
  const crown = [
    [44, 8, 5],
    [50, 8, 5],
    [47, 14, 5],
    [47, 10, 11],
  ].map(([x, y, z]) => vertices.push([EAST + x, NORTH + y, z, 5, 0]) - 1);
  cells[0].push(
    ...[
      [0, 2, 1],
      [0, 1, 3],
      [1, 2, 3],
      [2, 0, 3],
    ].map((face) => face.map((corner) => crown[corner])),
  );
  return { vertices, cells };
}

async function* patchesOf(blocks, hasOwners) {
  const { vertices, cells } = estateMesh(blocks);
  const mesh = { vertices: vertices.map((row) => row.slice(0, 3)), faces: cells.flat() };
  for (const [at, faces] of cells.entries()) {
    const rows = [...new Set(faces.flat())].map((vertex) => vertices[vertex]);
    const standing = new Set(rows.filter((row) => row[3] === 6).map((row) => row[4]));
    const lines = [...standing].flatMap((owner) => [...encodeBuilding(owner, buildingOf(blocks[owner - 1]))]);
    const ownership = { owners: Uint32Array.from(rows, (row) => row[4]), buildings: Uint8Array.from(lines) };
    const part = {
      ...partOf(mesh, faces),
      classes: Uint8Array.from(rows, (row) => row[3]),
      ...(hasOwners && ownership),
    };
    yield { patch: withPieces(part, VOXEL), cell: [EAST / 64 + (at & 1), NORTH / 64 + (at >> 1)] };
  }
}

/** Writes it as a run would. The summary also has the run's notes. */
export async function writeEstate(
  output,
  { blocks = BLOCKS, hasOwners = true, hasLayers = true, crs = 'EPSG:32631', ...options } = {},
) {
  const [spec, notes] = [outputSpecOf(output, options), []];
  const settings = { voxel: VOXEL, support: 1.25, smooth: 0, minArea: 0, orient: 'up' };
  const info = {
    recipe: { method: 'town', settings, hasClasses: true, hasLayers, isTerrain: true },
    ...{
      points: 1000,
      skipped: 0,
      expectedVertices: 400,
      crs: crs ? parseCrs(crs) : undefined,
      anchor: [EAST, NORTH, 0],
    },
    bounds: { min: [EAST, NORTH, GROUND], max: [EAST + SIDE, NORTH + SIDE, 22] },
  };
  const start = async () => ({ patches: patchesOf(blocks, hasOwners), isWhole: true });
  const summary = await Job.run(
    { threads: 1, onNotice: (note) => notes.push(note) },
    { inputs: [], outputs: [spec] },
    async (job) => (await Outputs.open(job, [spec])).write({ info, start }),
  );
  return { ...summary, notes };
}
