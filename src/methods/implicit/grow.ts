// Follows the surface from seeds, so that the field is evaluated only beside it (Zhong, Zhang and Wang 2019). Within a
// brick it grows from voxel to voxel. Where it leaves, it seeds the next brick, which is the paper's leaf.

import type { Bounds, Vector } from '../../core/bounds.js';
import { BRICK } from '../../core/lattice.js';
import type { Paint } from '../../core/recipe.js';
import { selfContainedTask, type Task } from '../../engine/task.js';
import { paintByClass } from '../../field/paint.js';
import type { Kernel } from '../../kernel/kernel.js';
import { TreeSearch } from '../../math/point-tree.js';
import { winnerOf } from '../../mesh/attributes.js';
import type { PatchBuilder } from '../../mesh/builder.js';
import type { Patch } from '../../mesh/patch.js';
import { BrickNodes, type ImplicitField, NODES, nodeAt, placeOfNode, STRIDES, UNDEFINED } from './brick-nodes.js';
import type { HeldPoints } from './cloud.js';
import { Cubes } from './cubes.js';

export interface SeededBrick {
  brick: Vector;
  /** Cubes to start from. Without them every cube is tried. */
  seeds?: number[];
  /** Cubes that earlier turns have meshed. */
  done: Uint16Array[];
}

export interface GrowInput {
  cloud: HeldPoints;
  voxel: number;
  /** No vertex lies outside. */
  domain: Bounds;
  paint?: Paint;
  /** If confidence is wanted: it falls to 0 this far from the points. */
  confidentWithin?: number;
  bricks: SeededBrick[];
}

export interface GrownBrick {
  cubes: Uint16Array;
  /** Cubes in other bricks that the surface runs on into: x, y and z on the lattice, in turn. */
  exits: Float64Array;
  patch: Patch;
  evaluations: number;
}

/** The corners of each face: the lower and the upper across each axis in turn. */
const FACES = [0x55, 0xaa, 0x33, 0xcc, 0x0f, 0xf0];
const COLOR_POINTS = 4;
/** Added to a squared distance, it keeps the weight of a point under the vertex finite. */
const ON_A_POINT = 1e-20;

function everyCube(): number[] {
  return Array.from({ length: BRICK ** 3 }, (_, at) =>
    nodeAt(at % BRICK, Math.floor(at / BRICK) % BRICK, Math.floor(at / BRICK ** 2)),
  );
}

function follow(
  nodes: BrickNodes,
  { brick, seeds = everyCube(), done }: SeededBrick,
): Pick<GrownBrick, 'cubes' | 'exits'> {
  const seen = new Uint8Array(NODES);
  for (const cubes of done) for (const cube of cubes) seen[cube] = 1;
  const [waiting, cubes, exits]: number[][] = [[...seeds], [], []];
  for (let cube = waiting.pop(); cube !== undefined; cube = waiting.pop()) {
    if (seen[cube]) continue;
    seen[cube] = 1;
    const signs = nodes.signsOf(cube);
    if (signs === UNDEFINED || signs === 0 || signs === 255) continue;
    const place = placeOfNode(cube);
    if (place.some((at) => at < 0 || at >= BRICK)) {
      exits.push(...place.map((at, axis) => brick[axis] * BRICK + at));
      continue;
    }
    cubes.push(cube);
    for (let face = 0; face < 6; face++) {
      const inside = signs & FACES[face];
      if (inside !== 0 && inside !== FACES[face]) waiting.push(cube + (face & 1 ? 1 : -1) * STRIDES[face >> 1]);
    }
  }
  return { cubes: new Uint16Array(cubes).sort(), exits: new Float64Array(exits) };
}

/** Gives each vertex the colour, class and confidence of its nearest points. */
function addAttributes(
  { positions, attributes: { colors, confidence, classes } }: PatchBuilder,
  { cloud, confidentWithin }: GrowInput,
): void {
  if (cloud.colors.length + cloud.classes.length === 0 && !confidentWithin) return;
  const search = new TreeSearch(cloud.tree);
  for (let at = 0; at < positions.length; at += 3) {
    const [x, y, z] = cloud.middle.map((middle, axis) => (positions[at + axis] - middle) / cloud.scale);
    const count = search.nearest(x, y, z, COLOR_POINTS);
    const nearest = Math.sqrt(search.squares[0]) * cloud.scale;
    if (confidentWithin) confidence.push(Math.ceil(255 * Math.max(0, 1 - (nearest / confidentWithin) ** 2)));
    const weights = search.squares.slice(0, count).map((square) => 1 / (square + ON_A_POINT));
    if (cloud.classes.length > 0)
      classes.push(winnerOf(weights.map((weight, rank) => [cloud.classes[search.found[rank]], weight])));
    for (let channel = 0; channel < 3 && cloud.colors.length > 0; channel++) {
      let [sum, total] = [0, 0];
      for (let rank = 0; rank < count; rank++) {
        sum += cloud.colors[3 * search.found[rank] + channel] / (search.squares[rank] + ON_A_POINT);
        total += weights[rank];
      }
      colors.push(Math.round(sum / total));
    }
  }
}

function growBricks(kernel: Kernel, field: ImplicitField, input: GrowInput): GrownBrick[] {
  const nodes = new BrickNodes(field, input.cloud, input.voxel, input.domain);
  return input.bricks.map((seeded) => {
    const before = nodes.evaluations;
    nodes.moveTo(seeded.brick);
    const { cubes, exits } = follow(nodes, seeded);
    const marcher = new Cubes(kernel, nodes);
    for (const cube of cubes) marcher.add(cube);
    addAttributes(marcher.builder, input);
    const patch = marcher.builder.finish(input.voxel);
    if (input.paint?.by === 'class') paintByClass(patch);
    return { cubes, exits, patch, evaluations: nodes.evaluations - before };
  });
}

/** A `Model` is a method's field as plain data. */
export type GrowthTask<Model> = Task<GrowInput & { model: Model }, GrownBrick[]>;

export function growthTask<Model>(
  name: string,
  fieldOf: (model: Model, kernel: Kernel) => ImplicitField,
): GrowthTask<Model> {
  return selfContainedTask(name, (input, { kernel }) => growBricks(kernel, fieldOf(input.model, kernel), input));
}
