// Propagated normals take their side from the whole scan. A project keeps the group graph brick by brick,
// so that new points renew only their part of it before it is solved again.

import type { BrickKey } from '../core/brick-table.js';
import { framed } from '../core/bytes.js';
import { compareBricks } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import { tileOfBrick } from '../core/level-map.js';
import { MESHER_VERSION } from '../core/mesher-version.js';
import type { Recipe } from '../core/recipe.js';
import { type Area, areaOfTile, Region } from '../core/region.js';
import type { Job } from '../engine/job.js';
import { vectorAt } from '../math/vectors.js';
import { type GroupGraph, SUMS } from '../stages/normals/group-graph.js';
import { solveFlips } from '../stages/normals/sides.js';
import { fitTiles } from '../stages/normals/stage.js';
import { bricksOfGroups, SURFEL } from '../stages/normals/surfels.js';
import { invalidatedBy, marginsOf, neededFor, ownSegments } from '../stages/run-stages.js';
import type { Scope } from '../stages/stage.js';
import { thinnedAcross, thinStage } from '../stages/thin/stage.js';
import { loadArrays, saveFile } from './format/files.js';
import type { Snapshot } from './format/snapshot.js';
import { recipeOf, type State } from './format/state.js';
import type { Transaction } from './format/transaction.js';
import { stagePoints } from './fusion.js';

/** Where in a row its own group is, and the words in a row. */
const ROWS = { edges: { own: 4, length: 6 }, surfels: { own: 0, length: SURFEL.words } } as const;

type Table = keyof typeof ROWS;

/** Those that thin the points, and the one that fits their normals. */
export function passesToFit(recipe: Recipe): number {
  return thinStage.passes(recipe).length + 1;
}

function keyOfGraph({ level, bricks }: GroupGraph): BrickKey {
  return [level, bricks[0], bricks[1], bricks[2]];
}

/** A copy whose own groups are counted from `offset` higher. */
function renumbered(words: Iterable<number>, table: Table, offset: number): Int32Array {
  const copy = Int32Array.from(words);
  for (let at = ROWS[table].own; at < copy.length; at += ROWS[table].length) copy[at] += offset;
  return copy;
}

function splitByBrick(graph: GroupGraph): GroupGraph[] {
  const { bricks, sums } = graph;
  const brickRows = bricksOfGroups(bricks);
  const [edges, surfels] = (['edges', 'surfels'] as const).map((table) => {
    const { own, length } = ROWS[table];
    const words: number[][] = Array.from({ length: bricks.length / 4 }, () => []);
    for (let row = 0; row < graph[table].length; row += length)
      words[brickRows[graph[table][row + own]] / 4].push(...graph[table].subarray(row, row + length));
    return words;
  });
  let end = 0;
  return edges.map((_, at) => {
    const before = end;
    end += bricks[4 * at + 3];
    return {
      level: graph.level,
      bricks: bricks.subarray(4 * at, 4 * at + 4),
      edges: renumbered(edges[at], 'edges', -before),
      sums: sums.subarray(before * SUMS.length, end * SUMS.length),
      surfels: renumbered(surfels[at], 'surfels', -before),
    };
  });
}

/** The arrays of the file: those of one graph of all bricks, and each brick's level. */
function arraysOf(graphs: GroupGraph[]): ArrayBufferView[] {
  function joined(table: Table): Int32Array {
    let groups = 0;
    const parts = graphs.flatMap((graph) => {
      groups += graph.bricks[3];
      return [...renumbered(graph[table], table, groups - graph.bricks[3])];
    });
    return Int32Array.from(parts);
  }
  return [
    Int32Array.from(graphs.flatMap(({ bricks }) => [...bricks])),
    joined('edges'),
    Float64Array.from(graphs.flatMap(({ sums }) => [...sums])),
    joined('surfels'),
    Int8Array.from(graphs, ({ level }) => level),
  ];
}

async function loadGraph({ path, state }: Snapshot): Promise<GroupGraph[]> {
  if (!state.graph || state.mesher !== MESHER_VERSION) return [];
  const [bricks, edges, sums, surfels, levelBytes] = await loadArrays(path, state.graph, 5);
  const levels = new Int8Array(levelBytes);
  return splitByBrick({
    level: 0,
    bricks: new Int32Array(bricks),
    edges: new Int32Array(edges),
    sums: new Float64Array(sums),
    surfels: new Int32Array(surfels),
  }).map((graph, at) => ({ ...graph, level: levels[at] }));
}

/** For each brick, a 1 for each group that is turned round. */
function flipsByBrick(graphs: GroupGraph[], recipe: Recipe): Map<string, Uint8Array> {
  const solved = graphs.length > 0 ? solveFlips(graphs, recipe) : [];
  return new Map(solved.map((flips, at) => [keyOfGraph(graphs[at]).join(), flips.subarray(1)]));
}

export async function storedFlips(snapshot: Snapshot): Promise<Scope['flipsFor']> {
  const flips = flipsByBrick(await loadGraph(snapshot), recipeOf(snapshot.state));
  // A tile may take in bricks beyond what is needed, and see too little there to find the same groups.
  const ofBrick = (graph: GroupGraph): number[] =>
    Array.from({ length: graph.bricks[3] }, (_, group) => flips.get(keyOfGraph(graph).join())?.[group] ?? 0);
  return (tiles) => tiles.map((tile) => Uint8Array.from([0, ...splitByBrick(tile).flatMap(ofBrick)]));
}

/** Renews the graph where points have changed. `turned` is where normals have changed sides. */
export async function updateGraph(
  job: Job,
  transaction: Transaction,
  state: State,
  changed: Area[],
  map?: LevelMap,
): Promise<{ state: State; turned: Area[] }> {
  const snapshot = { path: transaction.path, state };
  const recipe = recipeOf(state);
  const fitting = marginsOf(recipe, map).slice(0, passesToFit(recipe));
  const region = new Region(changed.map((area) => invalidatedBy(area, fitting)));
  const areaOfBrick = (graph: GroupGraph): Area => areaOfTile(tileOfBrick(keyOfGraph(graph)), recipe.settings.voxel);
  const old = await loadGraph(snapshot);
  const graphs = old.filter((graph) => !region.meets(areaOfBrick(graph)));
  const stored = await stagePoints(job, snapshot, neededFor(region, fitting));
  const points = await thinnedAcross(job, { ...stored, standFor: stored.count }, recipe, {
    map,
    region: neededFor(region, fitting.slice(-1)),
  });
  const tiles = fitTiles(job, points, recipe, { origin: state.fixed.origin, region, map });
  for await (const { segment, graph } of tiles) {
    await job.discard(segment ? [segment] : []);
    for (const brick of splitByBrick(graph as GroupGraph)) if (region.meets(areaOfBrick(brick))) graphs.push(brick);
  }
  await job.discard([...ownSegments(points, stored), ...stored.made]);
  graphs.sort((a, b) => b.level - a.level || compareBricks(vectorAt(a.bricks, 0), vectorAt(b.bricks, 0)));

  const [before, after] = [flipsByBrick(old, recipe), flipsByBrick(graphs, recipe)];
  const isTurned = (key: string): boolean => before.get(key)?.join() !== after.get(key)?.join();

  return {
    state: {
      ...state,
      graph: await saveFile(transaction.destination('.graph'), framed(arraysOf(graphs))),
    },
    turned: graphs.filter((graph) => isTurned(keyOfGraph(graph).join())).map(areaOfBrick),
  };
}
