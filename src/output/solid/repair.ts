// Makes a closed mesh a true solid, as a file will hold it. Rounding the cuts can make new crossings, so it goes in rounds.

import { boundsOfPlaces, longestSide } from '../../core/bounds.js';
import { subPart, vertexCount } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';
import { type Body, withoutSpecks } from './bodies.js';
import { coincidentVertices, swell, unpinched } from './contacts.js';
import { Arrangement } from './crossings.js';
import { withoutShortEdges } from './short-edges.js';
import { united } from './unite.js';

const MOST_ROUNDS = 12;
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

export interface Solid {
  part: Part;
  /** Largest first. */
  bodies: Body[];
  /** The crossings and contacts that the last round found. */
  flaws: number;
}

/** Uses the part up. */
export function repaired(closed: Part, voxel: number): Solid {
  const step = stepOf(closed);
  const shortest = Math.max(SHORTEST.voxels * voxel, SHORTEST.steps * step);
  let [part, bodies]: [Part, Body[]] = [closed, []];
  // The vertices at which something has changed since the last round. At first, all.
  let touched: Set<number> | undefined;
  for (let round = 0; ; round++) {
    snap(part, step);
    const contacts = touched ? coincidentVertices(part) : [];
    swell(part, contacts, SWELLING * shortest);
    snap(part, step);
    for (const vertex of contacts) touched?.add(vertex);
    const arrangement = new Arrangement(part, voxel);
    const crossings = arrangement.crossings(touched);
    const flaws = crossings.length + contacts.length;
    if (process.env.DBG) console.error(round, crossings.length, contacts.length, Math.round(performance.now()));
    if (touched && (flaws === 0 || round === MOST_ROUNDS))
      return { part: subPart(part, part.triangles).part, bodies, flaws };
    const before = vertexCount(part);
    part = united(part, arrangement, crossings);
    touched = new Set(Array.from({ length: vertexCount(part) - before }, (_, at) => before + at));
    part = withoutShortEdges(unpinched(part, touched), shortest, touched);
    ({ part, bodies } = withoutSpecks(part, voxel));
  }
}
