// A tile's graph of normal groups, cut into one for each brick.

import type { BrickKey } from '../../core/brick-table.js';
import { type GroupGraph, SUMS } from './group-graph.js';
import { bricksOfGroups, SURFEL } from './surfels.js';

/** Where in a row its own group is, and the words in a row. */
const ROWS = { edges: { own: 4, length: 6 }, surfels: { own: 0, length: SURFEL.words } } as const;

export type Table = keyof typeof ROWS;

export function keyOfGraph({ level, bricks }: GroupGraph): BrickKey {
  return [level, bricks[0], bricks[1], bricks[2]];
}

export function keysOfGraph({ level, bricks }: GroupGraph): BrickKey[] {
  return Array.from({ length: bricks.length / 4 }, (_, at) => [
    level,
    bricks[4 * at],
    bricks[4 * at + 1],
    bricks[4 * at + 2],
  ]);
}

/** A copy whose own groups are counted from `offset` higher. */
export function renumbered(words: Iterable<number>, table: Table, offset: number): Int32Array {
  const copy = Int32Array.from(words);
  for (let at = ROWS[table].own; at < copy.length; at += ROWS[table].length) copy[at] += offset;
  return copy;
}

export function splitByBrick(graph: GroupGraph): GroupGraph[] {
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
