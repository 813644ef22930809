// Propagated normals take their side from the whole scan. A project keeps the group graph brick by brick,
// so that new points renew only their part of it before it is solved again.

import type { Vector } from '../../core/bounds.js';
import { tileOfBrick } from '../../core/brick-marks.js';
import { withLengths } from '../../core/bytes.js';
import { compareBricks } from '../../core/lattice.js';
import type { StagedRecipe } from '../../core/recipe.js';
import { type Area, areaOfTile, Region } from '../../core/region.js';
import type { CellSummary, Kept, Renewal } from '../../engine/cell-summary.js';
import type { TilePass } from '../../engine/tiles.js';
import { vectorAt } from '../../math/vectors.js';
import { type FileEntry, loadArrays, saveFile } from '../../store/checked-files.js';
import { keyOfGraph, renumbered, splitByBrick, type Table } from './brick-graphs.js';
import { fitTiles } from './fit-tile.js';
import type { GroupGraph } from './group-graph.js';
import { solveFlips } from './sides.js';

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

async function loadGraph({ entries: [entry], blobOf }: Kept): Promise<GroupGraph[]> {
  if (!entry) return [];
  const [bricks, edges, sums, surfels, levelBytes] = await loadArrays(blobOf(entry.key), entry, 5);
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
function flipsByBrick(graphs: GroupGraph[], recipe: StagedRecipe, origin: Vector): Map<string, Uint8Array> {
  const flipped = graphs.length > 0 ? solveFlips(graphs, recipe, origin) : [];
  return new Map(flipped.map((flips, at) => [keyOfGraph(graphs[at]).join(), flips.subarray(1)]));
}

/** A large change is meshed in many parts, and the graph is solved once for them all. */
const solved = new WeakMap<FileEntry[], Map<string, Uint8Array>>();

/** For each of some tiles, the groups that the graph of the whole scan turns round. */
export async function keptFlips(kept: Kept, tiles: GroupGraph[], recipe: StagedRecipe): Promise<Uint8Array[]> {
  const flips = solved.get(kept.entries) ?? flipsByBrick(await loadGraph(kept), recipe, kept.origin);
  solved.set(kept.entries, flips);
  // A tile may take in bricks beyond what is needed, and see too little there to find the same groups.
  const ofBrick = (graph: GroupGraph): number[] =>
    Array.from({ length: graph.bricks[3] }, (_, group) => flips.get(keyOfGraph(graph).join())?.[group] ?? 0);
  return tiles.map((tile) => Uint8Array.from([0, ...splitByBrick(tile).flatMap(ofBrick)]));
}

/** Its result also changes wherever normals have changed sides, however far from the new points. */
export function graphSummary(recipe: StagedRecipe, pass: TilePass): CellSummary {
  const areaOfBrick = (graph: GroupGraph): Area => areaOfTile(tileOfBrick(keyOfGraph(graph)), recipe.settings.voxel);

  async function renew(renewal: Renewal): ReturnType<CellSummary['renew']> {
    const { job, reached, origin } = renewal;
    const region = new Region(reached);
    const old = await loadGraph(renewal);
    const graphs = old.filter((graph) => !region.meets(areaOfBrick(graph)));
    await renewal.withInput(region, async (points) => {
      const counted = { ...points, standFor: points.count };
      const tiles = fitTiles(job, counted, recipe, { ...pass, region }, { origin, keepsAll: false });
      for await (const { segment, graph } of tiles) {
        await job.discard(segment ? [segment] : []);
        for (const brick of splitByBrick(graph as GroupGraph)) if (region.meets(areaOfBrick(brick))) graphs.push(brick);
      }
    });
    graphs.sort((a, b) => b.level - a.level || compareBricks(vectorAt(a.bricks, 0), vectorAt(b.bricks, 0)));

    const [before, after] = [flipsByBrick(old, recipe, origin), flipsByBrick(graphs, recipe, origin)];
    const isTurned = (key: string): boolean => before.get(key)?.join() !== after.get(key)?.join();

    const entries = [await saveFile(renewal.destination('.graph'), withLengths(arraysOf(graphs)))];
    solved.set(entries, after);
    const turned = graphs.filter((graph) => isTurned(keyOfGraph(graph).join())).map(areaOfBrick);
    return { entries, changed: [...reached, ...turned] };
  }
  return { name: 'graph', renew };
}
