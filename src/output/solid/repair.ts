// Makes a closed mesh a true solid, as a file will hold it. Rounding the cuts can make new crossings, so it goes in rounds.

import { boundsOfPlaces, longestSide } from '../../core/bounds.js';
import { vectorAt } from '../../math/vectors.js';
import { subPart, vertexCount } from '../../mesh/part.js';
import type { Part } from '../../mesh/patch.js';
import { twinsOf } from '../../mesh/twins.js';
import { type Body, withoutSpecks } from './bodies.js';
import { coincidentVertices, isGrazing, swell, unpinched, withoutFins } from './contacts.js';
import { Arrangement, type Crossing } from './crossings.js';
import { withoutShortEdges } from './short-edges.js';
import { united } from './unite.js';

/** Scans take three to six. */
const MOST_ROUNDS = 20;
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

function verticesOf({ triangles }: Part, crossings: Crossing[]): number[] {
  return crossings.flatMap(({ pair }) => pair.flatMap((triangle) => vectorAt(triangles, triangle)));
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
  let part = unpinched(withoutFins(closed), new Set());
  // The vertices at which something has changed since the mesh was last united. Until then, all count.
  let touched: Set<number> | undefined;
  let most = Infinity;
  let stuck: number[] = [];
  for (let round = 0; ; round++) {
    if (part.triangles.length === 0) return { part, bodies: [], flaws: 0 };
    snap(part, step);
    const contacts = [...stuck, ...coincidentVertices(part)];
    swell(part, contacts, SWELLING * shortest, round);
    snap(part, step);
    for (const vertex of contacts) touched?.add(vertex);
    const arrangement = new Arrangement(part, voxel);
    const crossings = arrangement.crossings(touched);
    const flaws = crossings.length + coincidentVertices(part).length;
    most = touched ? most : flaws + MOST_NEW_FLAWS;
    if ((touched && flaws === 0) || flaws > most || round === MOST_ROUNDS) {
      const solid = withoutSpecks(part, voxel);
      return { part: subPart(solid.part, solid.part.triangles).part, bodies: solid.bodies, flaws };
    }
    stuck =
      round === 0
        ? verticesOf(
            part,
            crossings.filter((crossing) => isGrazing(part, crossing, step)),
          )
        : [];
    if (stuck.length > 0) continue;
    const { part: outer, originOf } = united(part, arrangement, crossings);
    // Where an edge all but meets another, rounding can tear the cut. That place is moved, and all is cut again.
    for (const [corner, twin] of twinsOf(outer).entries()) if (twin < 0) stuck.push(originOf(outer.triangles[corner]));
    if (stuck.length > 0) continue;
    const before = vertexCount(part);
    touched = new Set(Array.from({ length: vertexCount(outer) - before }, (_, at) => before + at));
    part = withoutSpecks(withoutShortEdges(unpinched(outer, touched), shortest, touched), voxel).part;
  }
}
