// The small steps of an output's chain.

import type { Bounds, Vector } from '../core/bounds.js';
import type { LayerName } from '../core/options.js';
import { release } from '../core/release.js';
import { insideTest, type Polygon } from '../ingest/clip.js';
import { type Basis, outOfBasis } from '../math/basis.js';
import { clipPatch, cropPatch } from '../mesh/crop.js';
import { LAYERS, trianglesOfLayers } from '../mesh/layers.js';
import { arraysOfParts, loadJoined } from '../mesh/parked.js';
import { keptPart, subPart } from '../mesh/part.js';
import { allKept, arraysOfPatch, type CulledPatch, type Patch } from '../mesh/patch.js';
import { loaded, type PatchStep } from './chain.js';
import { cellsOf } from './fold-cells.js';

/** For a step that makes a new patch of each, or none. */
function remaking(remake: (whole: CulledPatch) => CulledPatch | undefined): PatchStep {
  return async function* (patches) {
    for await (const whole of loaded(patches)) {
      const part = remake(whole);
      release(...arraysOfPatch(whole.patch));
      if (part && part.patch.triangles.length > 0) yield part;
    }
  };
}

export function cropping(box: Bounds, voxel: number): PatchStep {
  return remaking((whole) => cropPatch(whole, box, voxel));
}

/** The outline is in the points' own coordinates, outside any basis. */
export function clipping(polygons: Polygon[], voxel: number, basis?: Basis): PatchStep {
  const isInPlan = insideTest(polygons);
  function isInside(place: Vector): boolean {
    const [x, y] = basis ? outOfBasis({ positions: Float64Array.from(place) }, basis) : place;
    return isInPlan(x, y);
  }
  return remaking((whole) => clipPatch(whole, isInside, voxel));
}

export function choosing(names: LayerName[]): PatchStep {
  const wanted = names.map((name) => LAYERS.findIndex((layer) => layer.name === name));
  return remaking((whole) => {
    const kept = keptPart(whole);
    return allKept(subPart(kept, trianglesOfLayers(kept, wanted)).part, whole.cell);
  });
}

/** Joins the patches of each cell. */
export async function* joiningCells(patches: AsyncIterable<CulledPatch>): AsyncGenerator<CulledPatch> {
  for await (const [cell, parts] of cellsOf(patches)) {
    const whole = await loadJoined(parts);
    release(...arraysOfParts(parts));
    yield allKept(whole, cell);
  }
}

/** For a change that is made in place. */
export function editing(edit: (patch: Patch, culled: CulledPatch) => unknown): PatchStep {
  return async function* (patches) {
    for await (const culled of loaded(patches)) {
      edit(culled.patch, culled);
      yield culled;
    }
  };
}
