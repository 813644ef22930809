// Propagated normals take their side from the whole scan. A project keeps the patch graph brick by brick,
// so that new points renew only their part of it before it is solved again.

import type { Vector } from '../../core/bounds.js';
import { compareBricks } from '../../core/lattice.js';
import { type Area, areaOfTile, Region } from '../../core/region.js';
import { SUMS, solveFlips, type TileGraph } from '../../prepare/patch-graph.js';
import { framed, loadArrays, saveFile } from '../../project/files.js';
import type { Snapshot } from '../../project/snapshot.js';
import { recipeOf, type State } from '../../project/state.js';
import type { Transaction } from '../../project/transaction.js';
import { neededFor, reachesOf, spoiledBy } from '../derive.js';
import type { Job } from '../job.js';
import { refineTiles, type Scope } from '../refine.js';
import { pointsOf } from './points.js';

const EDGE = { own: 4, length: 6 } as const;

function brickOf({ bricks }: TileGraph): Vector {
  return [bricks[0], bricks[1], bricks[2]];
}

function splitByBrick({ bricks, edges, sums }: TileGraph): TileGraph[] {
  const rowsOfPatch: number[][] = Array.from({ length: sums.length / SUMS.length + 1 }, () => []);
  for (let row = 0; row < edges.length; row += EDGE.length) rowsOfPatch[edges[row + EDGE.own]].push(row);
  let end = 0;
  return Array.from({ length: bricks.length / 4 }, (_, at) => {
    const before = end;
    end += bricks[4 * at + 3];
    const own = rowsOfPatch
      .slice(before + 1, end + 1)
      .flat()
      .flatMap((row) => [...edges.subarray(row, row + EDGE.length)].with(EDGE.own, edges[row + EDGE.own] - before));
    return {
      bricks: bricks.subarray(4 * at, 4 * at + 4),
      edges: Int32Array.from(own),
      sums: sums.subarray(before * SUMS.length, end * SUMS.length),
    };
  });
}

function joinBricks(graphs: TileGraph[]): TileGraph {
  let patches = 0;
  const edges = graphs.flatMap((graph) => {
    const before = patches;
    patches += graph.bricks[3];
    return Array.from(graph.edges, (word, at) => (at % EDGE.length === EDGE.own ? word + before : word));
  });
  return {
    bricks: Int32Array.from(graphs.flatMap(({ bricks }) => [...bricks])),
    edges: Int32Array.from(edges),
    sums: Float64Array.from(graphs.flatMap(({ sums }) => [...sums])),
  };
}

async function loadGraph({ path, state }: Snapshot): Promise<TileGraph[]> {
  if (!state.graph) return [];
  const [bricks, edges, sums] = await loadArrays(path, state.graph, 3);
  return splitByBrick({ bricks: new Int32Array(bricks), edges: new Int32Array(edges), sums: new Float64Array(sums) });
}

/** For each brick, a 1 for each patch that is turned round. */
function flipsByBrick(graphs: TileGraph[]): Map<string, Uint8Array> {
  return new Map(solveFlips(graphs).map((flips, at) => [brickOf(graphs[at]).join(), flips.subarray(1)]));
}

export async function storedFlips(snapshot: Snapshot): Promise<Scope['flipsFor']> {
  const flips = flipsByBrick(await loadGraph(snapshot));
  // A tile may take in bricks beyond what is needed, and see too little there to find the same patches.
  const ofBrick = (graph: TileGraph): number[] =>
    Array.from({ length: graph.bricks[3] }, (_, patch) => flips.get(brickOf(graph).join())?.[patch] ?? 0);
  return (tiles) => tiles.map((tile) => Uint8Array.from([0, ...splitByBrick(tile).flatMap(ofBrick)]));
}

/** Renews the graph where points have changed. `turned` is where normals have changed sides. */
export async function updateGraph(
  job: Job,
  transaction: Transaction,
  state: State,
  changed: Area[],
): Promise<{ state: State; turned: Area[] }> {
  const snapshot = { path: transaction.path, state };
  const recipe = recipeOf(state);
  const refining = reachesOf(recipe).slice(0, 1);
  const region = new Region(changed.map((area) => spoiledBy(area, refining)));
  const areaOfBrick = (graph: TileGraph): Area => {
    const low = brickOf(graph);
    return areaOfTile({ low, high: low.map((brick) => brick + 1) as Vector }, recipe.settings.voxel);
  };
  const old = await loadGraph(snapshot);
  const graphs = old.filter((graph) => !region.meets(areaOfBrick(graph)));
  const points = await pointsOf(snapshot, neededFor(region, refining));
  const tiles = refineTiles(job, { ...points, standFor: points.count }, recipe, { origin: state.fixed.origin, region });
  for await (const { segment, graph } of tiles) {
    await job.discard(segment ? [segment] : []);
    for (const brick of splitByBrick(graph as TileGraph)) if (region.meets(areaOfBrick(brick))) graphs.push(brick);
  }
  graphs.sort((a, b) => compareBricks(brickOf(a), brickOf(b)));

  const [before, after] = [flipsByBrick(old), flipsByBrick(graphs)];
  const isTurned = (key: string): boolean => before.get(key)?.join() !== after.get(key)?.join();
  const { bricks, edges, sums } = joinBricks(graphs);
  return {
    state: { ...state, graph: await saveFile(transaction.destination('.graph'), framed([bricks, edges, sums])) },
    turned: graphs.filter((graph) => isTurned(brickOf(graph).join())).map(areaOfBrick),
  };
}
