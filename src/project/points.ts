import { areaOf, type Region } from '../core/region.js';
import type { Points } from '../engine/tiles.js';
import type { PointSupply } from '../meshing/passes.js';
import { BlockIndex } from '../store/block-index.js';
import { blobOf } from './format/files.js';
import { openSegments } from './format/segment-file.js';
import type { Snapshot } from './format/snapshot.js';

/** At least all the points in the region. Opening no more keeps a small change cheap in a large project. */
export async function storedPoints({ path, state }: Snapshot, region?: Region): Promise<Points> {
  const entries = state.segments.filter(({ bounds }) => !region || region.meets(areaOf(bounds)));
  const count = entries.reduce((sum, { points }) => sum + points, 0);
  const index = new BlockIndex(await openSegments(path, entries));
  return { index, count, spacing: state.fixed.spacing, standFor: region ? undefined : count };
}

export function supplyIn(snapshot: Snapshot): Required<PointSupply> {
  const { path, state } = snapshot;
  return {
    spacing: state.fixed.spacing,
    pointsIn: (region) => storedPoints(snapshot, region),
    kept: (name) => ({
      entries: state.summaries[name] ?? [],
      side: state.fixed.side,
      origin: state.fixed.origin,
      blobOf: (key) => blobOf(path, key),
    }),
  };
}
