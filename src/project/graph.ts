// Propagated normals take their side from the whole scan. A project keeps the group graph brick by brick,
// so that new points renew only their part of it before it is solved again.

import type { Vector } from '../core/bounds.js';
import { framed } from '../core/bytes.js';
import { compareBricks } from '../core/lattice.js';
import { type Area, areaOfTile, Region } from '../core/region.js';
import type { Job } from '../engine/job.js';
import { type GroupGraph, SUMS, solveFlips } from '../stages/normals/group-graph.js';
import { fitTiles } from '../stages/normals/stage.js';
import { invalidatedBy, marginsOf, neededFor } from '../stages/run-stages.js';
import type { Scope } from '../stages/stage.js';
import { loadArrays, saveFile } from './format/files.js';
import type { Snapshot } from './format/snapshot.js';
import { recipeOf, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { storedPoints } from './points.js';

const EDGE = { own: 4, length: 6 } as const;

function brickOf({ bricks }: GroupGraph): Vector {
  return [bricks[0], bricks[1], bricks[2]];
}

function splitByBrick({ bricks, edges, sums }: GroupGraph): GroupGraph[] {
  const rowsOfGroup: number[][] = Array.from({ length: sums.length / SUMS.length + 1 }, () => []);
  for (let row = 0; row < edges.length; row += EDGE.length) rowsOfGroup[edges[row + EDGE.own]].push(row);
  let end = 0;
  return Array.from({ length: bricks.length / 4 }, (_, at) => {
    const before = end;
    end += bricks[4 * at + 3];
    const own = rowsOfGroup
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

function joinBricks(graphs: GroupGraph[]): GroupGraph {
  let groups = 0;
  const edges = graphs.flatMap((graph) => {
    const before = groups;
    groups += graph.bricks[3];
    return Array.from(graph.edges, (word, at) => (at % EDGE.length === EDGE.own ? word + before : word));
  });
  return {
    bricks: Int32Array.from(graphs.flatMap(({ bricks }) => [...bricks])),
    edges: Int32Array.from(edges),
    sums: Float64Array.from(graphs.flatMap(({ sums }) => [...sums])),
  };
}

async function loadGraph({ path, state }: Snapshot): Promise<GroupGraph[]> {
  if (!state.graph) return [];
  const [bricks, edges, sums] = await loadArrays(path, state.graph, 3);
  return splitByBrick({ bricks: new Int32Array(bricks), edges: new Int32Array(edges), sums: new Float64Array(sums) });
}

/** For each brick, a 1 for each group that is turned round. */
function flipsByBrick(graphs: GroupGraph[]): Map<string, Uint8Array> {
  return new Map(solveFlips(graphs).map((flips, at) => [brickOf(graphs[at]).join(), flips.subarray(1)]));
}

export async function storedFlips(snapshot: Snapshot): Promise<Scope['flipsFor']> {
  const flips = flipsByBrick(await loadGraph(snapshot));
  // A tile may take in bricks beyond what is needed, and see too little there to find the same groups.
  const ofBrick = (graph: GroupGraph): number[] =>
    Array.from({ length: graph.bricks[3] }, (_, group) => flips.get(brickOf(graph).join())?.[group] ?? 0);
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
  const fitting = marginsOf(recipe).slice(0, 1);
  const region = new Region(changed.map((area) => invalidatedBy(area, fitting)));
  const areaOfBrick = (graph: GroupGraph): Area => {
    const low = brickOf(graph);
    return areaOfTile({ low, high: low.map((brick) => brick + 1) as Vector }, recipe.settings.voxel);
  };
  const old = await loadGraph(snapshot);
  const graphs = old.filter((graph) => !region.meets(areaOfBrick(graph)));
  const points = await storedPoints(snapshot, neededFor(region, fitting));
  const tiles = fitTiles(job, { ...points, standFor: points.count }, recipe, { origin: state.fixed.origin, region });
  for await (const { segment, graph } of tiles) {
    await job.discard(segment ? [segment] : []);
    for (const brick of splitByBrick(graph as GroupGraph)) if (region.meets(areaOfBrick(brick))) graphs.push(brick);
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
