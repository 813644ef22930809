// A building's plan as the borders between its roof polygons, with corners in whole steps. It is made so that plumb walls on
// those borders close a manifold shell.

import Flatbush from 'flatbush';
import { addToList } from '../../../core/lists.js';
import { widened } from '../../../core/region.js';
import { boxOfCorners, type Corner, distanceBetween, distanceToEdge, partWay, turnOf } from '../../../math/rings.js';

/** The polygon round the building. */
export const OUTSIDE = -1;

export interface Border {
  from: Corner;
  to: Corner;
  left: number;
  right: number;
}

/** In steps. */
export type HeightFinder = (polygon: number, corner: Corner) => number;

/** In steps: roofs that arrive at a corner within this of each other share a vertex. That leaves each flat to half of it. */
const WELD = 14;
/** In steps: a corner that lies this near the line between its neighbours is none. */
const STRAIGHT = 8;
/** In steps: the ends of a shorter border become one corner. */
const SHORTEST = 4;
/** In steps: how far a pinched corner is pulled apart, and how near a border another corner may lie. */
const PULL = 40;
const CLEARANCE = 1.5;

export function reversed({ from, to, left, right }: Border): Border {
  return { from: to, to: from, left: right, right: left };
}

/** For each corner, the borders as they leave it. */
export function bordersByCorner(borders: Border[]): Map<Corner, Border[]> {
  const leaving = new Map<Corner, Border[]>();
  for (const border of borders) {
    addToList(leaving, border.from, border);
    addToList(leaving, border.to, reversed(border));
  }
  return leaving;
}

/** The height of the vertex that each polygon has at the corner. */
export function levelsAt(corner: Corner, leaving: Border[], heightOf: HeightFinder): Map<number, number> {
  const arrivals = leaving.map(({ left }) => [left, heightOf(left, corner)]).sort((a, b) => a[1] - b[1]);
  const levels = new Map<number, number>();
  for (let first = 0, end = 0; first < arrivals.length; first = end) {
    while (end < arrivals.length && arrivals[end][1] - arrivals[first][1] <= WELD) end++;
    for (const [polygon] of arrivals.slice(first, end))
      levels.set(polygon, Math.round((arrivals[first][1] + arrivals[end - 1][1]) / 2));
  }
  return levels;
}

/** A plan as it is being mended. */
class Graph {
  readonly leaving: Map<Corner, Border[]>;

  constructor(borders: Border[]) {
    this.leaving = bordersByCorner(borders);
  }

  get borders(): Border[] {
    const done = new Set<Corner>();
    return [...this.leaving].flatMap(([corner, own]) => done.add(corner) && own.filter(({ to }) => !done.has(to)));
  }

  add(border: Border): void {
    if (border.left === border.right) return;
    addToList(this.leaving, border.from, border);
    addToList(this.leaving, border.to, reversed(border));
  }

  remove({ from, to }: Border): void {
    for (const [start, end] of [
      [from, to],
      [to, from],
    ]) {
      const rest = (this.leaving.get(start) as Border[]).filter((border) => border.to !== end);
      if (rest.length > 0) this.leaving.set(start, rest);
      else this.leaving.delete(start);
    }
  }

  /** Anticlockwise. */
  round(corner: Corner): Border[] {
    return (this.leaving.get(corner) ?? []).toSorted((a, b) => angleOf(a) - angleOf(b));
  }
}

function angleOf({ from, to }: Border): number {
  return Math.atan2(to[1] - from[1], to[0] - from[0]);
}

function dropStraightCorners(graph: Graph, given: Set<Corner>): void {
  for (const [corner, own] of graph.leaving) {
    if (own.length !== 2 || given.has(corner) || distanceToEdge(corner, own[0].to, own[1].to) > STRAIGHT) continue;
    if (graph.leaving.get(own[0].to)?.some(({ to }) => to === own[1].to)) continue;
    for (const border of own) graph.remove(border);
    graph.add({ ...own[1], from: own[0].to });
  }
}

/** Where lines meet at a sharp angle, two corners can lie all but together. */
function collapseShortBorders(graph: Graph): void {
  for (const corner of [...graph.leaving.keys()]) {
    const own = graph.leaving.get(corner) ?? [];
    const short = own.find(({ to }) => distanceBetween(corner, to) < SHORTEST);
    if (!short) continue;
    for (const border of own) {
      graph.remove(border);
      if (border === short) continue;
      // The sliver between two borders that come to be one is gone.
      const twin = graph.leaving.get(short.to)?.find(({ to }) => to === border.to);
      if (twin) graph.remove(twin);
      const sides = !twin
        ? border
        : turnOf(corner, border.to, short.to) > 0
          ? { left: twin.left, right: border.right }
          : { left: border.left, right: twin.right };
      graph.add({ from: short.to, to: border.to, left: sides.left, right: sides.right });
    }
  }
}

/** Whether a polygon touches itself there, or the roofs round it rise more than once. Four walls would then share an edge. */
function isPinched(corner: Corner, round: Border[], heightOf: HeightFinder): boolean {
  const levels = levelsAt(corner, round, heightOf);
  if (levels.size < round.length) return true;
  const heights = round
    .map(({ left }) => levels.get(left) as number)
    .filter((height, at, all) => height !== all.at(at - 1));
  return (
    heights.filter(
      (height, at) => height > (heights.at(at - 1) as number) && height > heights[(at + 1) % heights.length],
    ).length > 1
  );
}

/** One polygon draws back from the corner, so that the two beside it meet. */
function pullApart(graph: Graph, corner: Corner, round: Border[]): void {
  const widthOf = (at: number): number =>
    (angleOf(round[(at + 1) % round.length]) - angleOf(round[at]) + 2 * Math.PI) % (2 * Math.PI);
  const roomOf = (at: number): number => {
    const shortest = Math.min(
      ...[round[at], round[(at + 1) % round.length]].map(({ to }) => distanceBetween(corner, to)),
    );
    return (
      Math.min(PULL, shortest / 3) * Math.sin(Math.min(widthOf(at), Math.PI) / 2) * (widthOf(at) > Math.PI ? 0.1 : 1)
    );
  };
  const best = [...round.keys()].reduce((most, at) => (roomOf(at) > roomOf(most) ? at : most));
  const [first, second] = [round[best], round[(best + 1) % round.length]];
  const [way, pull] = [angleOf(first) + widthOf(best) / 2, Math.max(roomOf(best), 2 * CLEARANCE)];
  const apex: Corner = [Math.round(corner[0] + pull * Math.cos(way)), Math.round(corner[1] + pull * Math.sin(way))];
  for (const border of [first, second]) {
    graph.remove(border);
    graph.add({ ...border, from: apex });
  }
  graph.add({ from: corner, to: apex, left: second.left, right: first.right });
}

/** Where two roofs change places along a border, its wall would be twisted. It gets a corner where they are level. */
function untwist(graph: Graph, heightOf: HeightFinder): void {
  const levels = new Map([...graph.leaving].map(([corner, own]) => [corner, levelsAt(corner, own, heightOf)]));
  for (const border of graph.borders) {
    const { from, to, left, right } = border;
    const [first, last] = [from, to].map(
      (corner) => (levels.get(corner)?.get(left) ?? 0) - (levels.get(corner)?.get(right) ?? 0),
    );
    if (first * last >= 0) continue;
    const [near, far] = [from, to].map((corner) => heightOf(left, corner) - heightOf(right, corner));
    const middle = partWay(from, to, near / (near - far)).map(Math.round) as Corner;
    graph.remove(border);
    graph.add({ ...border, to: middle });
    graph.add({ ...border, from: middle });
  }
}

function touches(one: Border, other: Border): boolean {
  const isNear = (corner: Corner, { from, to }: Border): boolean =>
    corner !== from && corner !== to && distanceToEdge(corner, from, to) < CLEARANCE;
  const straddles = ({ from, to }: Border, across: Border): boolean =>
    turnOf(from, to, across.from) * turnOf(from, to, across.to) < 0;
  return isNear(one.from, other) || isNear(one.to, other) || (straddles(one, other) && straddles(other, one));
}

function isClear(borders: Border[]): boolean {
  const index = new Flatbush(borders.length);
  const boxes = borders.map(({ from, to }) => boxOfCorners([from, to]));
  for (const box of boxes) index.add(...widened(box, CLEARANCE));
  index.finish();
  return borders.every((border, at) =>
    index.search(...boxes[at]).every((other) => other === at || !touches(border, borders[other])),
  );
}

/** The corners of `borders` are rounded in place, and those that a footprint has `given` stay. Undefined if that leaves borders that touch. */
export function soundPartition(borders: Border[], given: Set<Corner>, heightOf: HeightFinder): Border[] | undefined {
  const graph = new Graph(borders);
  dropStraightCorners(graph, given);
  collapseShortBorders(graph);
  for (const corner of graph.leaving.keys()) [corner[0], corner[1]] = corner.map(Math.round);
  for (const corner of [...graph.leaving.keys()])
    for (
      let round = graph.round(corner);
      round.length > 3 && isPinched(corner, round, heightOf);
      round = graph.round(corner)
    )
      pullApart(graph, corner, round);
  untwist(graph, heightOf);
  const mended = graph.borders;
  return isClear(mended) ? mended : undefined;
}
