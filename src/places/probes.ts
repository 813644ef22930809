// Probes a few centres of each brick, and notes what their bands say of the place.

import type { BrickKey } from '../core/brick-table.js';
import { BrickTable } from '../core/brick-table.js';
import { NEIGHBOUR_FLOATS, OCCUPIED_LEAF } from '../core/kernel-constants.js';
import { BRICK, type Margin } from '../core/lattice.js';
import type { StagedRecipe } from '../core/recipe.js';
import type { Job } from '../engine/job.js';
import { blockTask } from '../engine/task.js';
import { forEachTile, type Points, type TileInput, type TilePass } from '../engine/tiles.js';
import { gatherTile } from '../field/gather.js';
import { plainSettings } from '../field/reach.js';
import type { Kernel } from '../kernel/kernel.js';
import { type Band, bandAmong, RADII, TOLERABLE_THICKNESS } from './band.js';
import { findingsOf } from './findings.js';

/** A brick gets a probe for each five centres along its side, up to so many. */
const PROBES = { most: 6, centresApart: 5 };
/** A row is a brick's centres, the number of its probes and the findings of each. */
export const PROBED = { centres: 0, probes: 1, findings: 2, length: 2 + PROBES.most } as const;
export type Probed = BrickTable;

export const PROBE_MARGIN: Margin = { plan: Math.max(...RADII), height: 2 * BRICK };
/** More than the widest ball has voxels. */
const MOST_NEIGHBOURS = 8192;
/** The column under a probe starts this many voxels down, and so many times its band's thickness lower still. Ground is sparse under a canopy, so that takes a wider one. */
const BELOW = { depth: 3, inThickness: 4, reach: 1, reachOfThick: 3 };

type Evidence = Pick<StagedRecipe, 'orientation' | 'hasClasses'>;

interface ProbeInput extends TileInput, Evidence {
  voxel: number;
}

function probeBrick(kernel: Kernel, rank: number, rows: Float32Array): number[] {
  const centres = kernel.countCentres(rank);
  const probes = Math.min(PROBES.most, Math.floor(Math.sqrt(centres) / PROBES.centresApart));
  // Centres come in Morton order, so even steps through them spread over the brick.
  const findings = Array.from({ length: PROBES.most }, (_, probe) => {
    if (probe >= probes) return 0;
    const nth = Math.floor(((probe + 0.5) * centres) / probes);
    const band = bandAmong((radius) =>
      rows.subarray(0, NEIGHBOUR_FLOATS * kernel.listNeighbours(rank, nth, radius, rows.byteOffset, MOST_NEIGHBOURS)),
    );
    if (band && band.thickness > TOLERABLE_THICKNESS && kernel.mayBeVegetation(rank, nth))
      return findingsOf(band, () => Infinity);
    const countBelow = ({ thickness }: Band): number =>
      kernel.countBelow(
        rank,
        nth,
        thickness < TOLERABLE_THICKNESS ? BELOW.reach : BELOW.reachOfThick,
        BELOW.depth + BELOW.inThickness * thickness,
        PROBE_MARGIN.height - 1,
      );
    return findingsOf(band, countBelow);
  });
  return probes > 0 ? [...[0, 1, 2].map((axis) => kernel.brickKey(rank, axis)), centres, probes, ...findings] : [];
}

export const PROBE_TILE = blockTask('probeTile', async (input: ProbeInput, { kernel }): Promise<Int32Array> => {
  await gatherTile(kernel, { ...input, settings: plainSettings(input.voxel) }, PROBE_MARGIN);
  kernel.makeCentres();
  const rows = kernel.take('float32', MOST_NEIGHBOURS * NEIGHBOUR_FLOATS);
  const ranks = [...Array(kernel.countBricks()).keys()].filter((rank) => kernel.isInTile(rank));
  return Int32Array.from(ranks.flatMap((rank) => probeBrick(kernel, rank, rows)));
});

export function emptyProbed(): Probed {
  return new BrickTable(PROBED.length);
}

/** With a map, its leaves are probed. With a region, the bricks that touch it, and perhaps some more. */
export async function probeBricks(
  job: Job,
  points: Points,
  where: Pick<TilePass, 'voxel' | 'map' | 'region'>,
  { orientation, hasClasses }: Evidence,
): Promise<Probed> {
  const probed = emptyProbed();
  const pass: TilePass = { ...where, stage: 'survey', margin: PROBE_MARGIN, roles: OCCUPIED_LEAF };
  const tiles = forEachTile(job, { ...points, standFor: undefined }, pass, async (input, options) => ({
    level: input.tile.level ?? 0,
    rows: await job.executor.run(PROBE_TILE, { ...input, voxel: where.voxel, orientation, hasClasses }, options),
  }));
  for await (const { level, rows } of tiles) {
    for (let at = 0; at < rows.length; at += 3 + PROBED.length) {
      const key: BrickKey = [level, rows[at], rows[at + 1], rows[at + 2]];
      probed.rowOf(key).set(rows.subarray(at + 3, at + 3 + PROBED.length));
    }
  }
  return probed;
}

/** Whether a probe of the brick has one of the findings. */
export function hasAny(probed: Probed, key: BrickKey, bits: number): boolean {
  const row = probed.find(key) * PROBED.length;
  for (let at = PROBED.findings; at < PROBED.length && row >= 0; at++) if (probed.values[row + at] & bits) return true;
  return false;
}
