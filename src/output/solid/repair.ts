// Makes a closed mesh a true solid, as a file will hold it. Rounding the cuts can make new crossings, so it goes in rounds.

import { boundsOfPlaces, longestSide } from '../../core/bounds.js';
import { collectIfCrowded } from '../../core/garbage.js';
import { release } from '../../core/release.js';
import { vectorAt } from '../../math/vectors.js';
import { subPart, vertexCount } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';
import { twinsOf } from '../../mesh/twins.js';
import { type Body, withoutSpecks } from './bodies.js';
import { coincidentVertices, isGrazing, swell, unpinched, withoutFins } from './contacts.js';
import { Arrangement, type Crossing } from './crossings.js';
import { withoutShortEdges } from './short-edges.js';
import { united } from './unite.js';

/** Scans take two to six. What is left by then is a fin too thin to cut, which more rounds do not mend. */
const MOST_ROUNDS = 8;
/** With so many more than at first, cutting makes flaws faster than it mends them. */
const MOST_NEW_FLAWS = 1000;
/** An edge shorter than this many voxels, or steps of single precision, is rounding and no shape. */
const SHORTEST = { voxels: 1e-3, steps: 4 };
/** In shortest edges: how far places that touch are moved into each other. */
const SWELLING = 10;
/** A file's origin lies within this many widths of its mesh. */
const FARTHEST_ORIGIN = 4;

/** A power of two, whose multiples single precision holds exactly throughout the mesh. */
function stepOf({ positions }: Part): number {
  const bounds = boundsOfPlaces(positions);
  const reach = Math.min(
    FARTHEST_ORIGIN * longestSide(bounds),
    Math.max(...[...bounds.min, ...bounds.max].map(Math.abs)),
  );
  return 2 ** (Math.ceil(Math.log2(reach)) - 24);
}

function snap({ positions }: Part, step: number): void {
  for (let at = 0; at < positions.length; at++) positions[at] = Math.round(positions[at] / step) * step;
}

/** Marks their triangles. Gives their count, and the vertices of triangles that only graze each other. */
function survey(part: Part, crossings: Iterable<Crossing>, isCrossed: Uint8Array, step: number): [number, number[]] {
  const grazing: number[] = [];
  let count = 0;
  for (const crossing of crossings) {
    count++;
    for (const triangle of crossing.pair) isCrossed[triangle] = 1;
    if (isGrazing(part, crossing, step))
      grazing.push(...crossing.pair.flatMap((triangle) => vectorAt(part.triangles, triangle)));
  }
  return [count, grazing];
}

export interface Solid {
  part: Part;
  /** Largest first. */
  bodies: Body[];
  /** The crossings and contacts that the last round found. */
  flaws: number;
}

/** Uses the part up. */
export async function repaired(closed: Part, voxel: number): Promise<Solid> {
  const step = stepOf(closed);
  const shortest = Math.max(SHORTEST.voxels * voxel, SHORTEST.steps * step);
  let part = unpinched(withoutFins(closed), new Set());
  let isCrossed = new Uint8Array(part.triangles.length / 3);
  // The vertices at which something has changed since the last round. In the first, all count.
  let touched: Set<number> | undefined;
  let most = Infinity;
  let stuck: number[] = [];
  for (let round = 0; part.triangles.length > 0; round++) {
    await collectIfCrowded();
    snap(part, step);
    const contacts = [...stuck, ...coincidentVertices(part)];
    swell(part, contacts, SWELLING * shortest, round);
    snap(part, step);
    for (const vertex of contacts) touched?.add(vertex);
    const arrangement = new Arrangement(part, voxel);
    const [count, grazing] = survey(part, arrangement.crossings(touched), isCrossed, step);
    const flaws = count + (contacts.length > 0 ? coincidentVertices(part).length : 0);
    if (round === 0) most = flaws + MOST_NEW_FLAWS;
    const isSound = round > 0 && flaws === 0 && stuck.length === 0;
    if (isSound || flaws > most || round === MOST_ROUNDS) {
      arrangement.release();
      const solid = withoutSpecks(part, voxel);
      return { part: subPart(solid.part, solid.part.triangles).part, bodies: solid.bodies, flaws };
    }
    [stuck, touched] = [round === 0 ? grazing : [], new Set()];
    const outer = stuck.length > 0 ? undefined : united(part, arrangement, isCrossed);
    arrangement.release();
    if (!outer) continue;
    await collectIfCrowded();
    // Where an edge all but meets another, rounding can tear the cut. That place is moved, and all is cut again.
    for (const [corner, twin] of twinsOf(outer.part).entries())
      if (twin < 0) stuck.push(outer.originOf(outer.part.triangles[corner]));
    if (stuck.length > 0) continue;
    const before = vertexCount(part);
    touched = new Set(Array.from({ length: vertexCount(outer.part) - before }, (_, at) => before + at));
    release(part.positions, part.normals, part.triangles);
    part = unpinched(outer.part, touched);
    await collectIfCrowded();
    part = withoutSpecks(withoutShortEdges(part, shortest, touched), voxel).part;
    isCrossed = new Uint8Array(part.triangles.length / 3);
  }
  return { part, bodies: [], flaws: 0 };
}
