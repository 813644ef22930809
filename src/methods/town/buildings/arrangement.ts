// Lines cut the plan into convex parcels. A line cuts each parcel that it enters right across, and no others.

import type { Corner } from '../../../math/rings.js';
import { Line } from './line.js';

/** The factors on a border's length: beyond the ends of its line, and on no line. The points do not bear those out. */
const UNBORNE = { extension: 1.3, noLine: 3 };

/** A side of a parcel, which lies on its left. */
class Side {
  next: Side = this;
  twin: Side | undefined = undefined;
  /** Where it starts. */
  readonly corner: number;
  readonly x: number;
  readonly y: number;
  /** Undefined for one of the first parcels. */
  readonly line: Line | undefined;
  /** Its start's offset from the line in hand, and at last its place among all sides. */
  offset = 0.5;
  number = -1;

  constructor(corner: number, x: number, y: number, line?: Line) {
    this.corner = corner;
    this.x = x;
    this.y = y;
    this.line = line;
  }
}

class Parcel {
  readonly first: Side;
  left = Infinity;
  front = Infinity;
  right = -Infinity;
  back = -Infinity;
  /** Its stretch of the arrangement's nodes. */
  readonly firstNode: number;
  readonly endNode: number;
  /** Set once it has been cut. */
  one: Parcel | undefined = undefined;
  other: Parcel | undefined = undefined;

  constructor(first: Side, firstNode: number, endNode: number) {
    this.first = first;
    this.firstNode = firstNode;
    this.endNode = endNode;
    let side = first;
    do {
      this.left = Math.min(this.left, side.x);
      this.front = Math.min(this.front, side.y);
      this.right = Math.max(this.right, side.x);
      this.back = Math.max(this.back, side.y);
      side = side.next;
    } while (side !== first);
  }
}

/** Parcels as they are at last. Each has a stretch of the sides, and one of the nodes. */
export interface Parcels {
  count: number;
  firstSides: Int32Array;
  firstNodes: Int32Array;
  /** Least x and y, then greatest. */
  boxes: Float64Array;
  /** The sum of its sides' weights. */
  perimeters: Float64Array;
  nodes: Int32Array;
  // For each side: where it starts, and that corner's number; the next side, the one on its other side or −1, its parcel and its weight.
  xs: Float64Array;
  ys: Float64Array;
  corners: Int32Array;
  nextSides: Int32Array;
  twins: Int32Array;
  owners: Int32Array;
  weights: Float64Array;
}

function insertAfter(side: Side, corner: number, x: number, y: number): Side {
  const later = new Side(corner, x, y, side.line);
  later.next = side.next;
  side.next = later;
  return later;
}

function weightOf({ x, y, next, line }: Side): number {
  const place = line ? line.placeOf((x + next.x) / 2, (y + next.y) / 2) : 0;
  const factor = !line ? UNBORNE.noLine : place < line.from - 1 || place > line.to + 1 ? UNBORNE.extension : 1;
  return factor * Math.sqrt((next.x - x) ** 2 + (next.y - y) ** 2);
}

function sideBefore(end: Side): Side {
  let side = end;
  while (side.next !== end) side = side.next;
  return side;
}

/** Where the line passes through the side, from 0 at its start to 1. */
function shareOf({ offset, next }: Side, snap: number): number {
  return Math.abs(offset) <= snap ? 0 : offset / (offset - next.offset);
}

export class Arrangement {
  readonly #roots: Parcel[] = [];
  readonly #snap: number;
  readonly #xs: Float32Array;
  readonly #ys: Float32Array;
  readonly #nodes: Int32Array;
  #corners: number;

  /**
   * The first parcels are convex rings of the `corners`. Each node's evidence lies at its place in `xs` and `ys`. A line passes
   * through a corner that is within `snap` of it.
   */
  constructor(corners: Corner[], rings: number[][], nodes: number[], [xs, ys]: Float32Array[], snap: number) {
    [this.#snap, this.#xs, this.#ys, this.#nodes, this.#corners] = [
      snap,
      xs,
      ys,
      new Int32Array(nodes),
      corners.length,
    ];
    const sides = new Map<number, Side>();
    let placed = 0;
    for (const ring of rings) {
      const own = ring.map((corner) => new Side(corner, ...corners[corner]));
      let end = nodes.length;
      for (const [at, side] of own.entries()) {
        side.next = own[(at + 1) % own.length];
        side.twin = sides.get(side.next.corner * corners.length + side.corner);
        if (side.twin) side.twin.twin = side;
        sides.set(side.corner * corners.length + side.next.corner, side);
        end = this.#partNodes(placed, end, Line.between(corners[side.corner], corners[side.next.corner]));
      }
      this.#roots.push(new Parcel(own[0], placed, end));
      placed = end;
    }
  }

  /** Moves the nodes on the line's left to the front of their stretch, and returns where those end. */
  #partNodes(first: number, end: number, line: Line): number {
    const nodes = this.#nodes;
    let middle = first;
    for (let at = first; at < end; at++) {
      const node = nodes[at];
      if (line.offsetOf(this.#xs[node], this.#ys[node]) < 0) continue;
      nodes[at] = nodes[middle];
      nodes[middle++] = node;
    }
    return middle;
  }

  /** The first side after this one that the line passes through, at its start or within it. */
  #passageAfter(farthest: Side): Side {
    const sign = Math.sign(farthest.offset);
    let nearest = farthest;
    let side = farthest;
    for (; sign * side.next.offset >= -this.#snap; side = side.next)
      if (Math.abs(side.next.offset) < Math.abs(nearest.offset)) nearest = side.next;
    return Math.abs(nearest.offset) <= this.#snap ? nearest : side;
  }

  /** Returns the part from that share of the way on. */
  #divide(side: Side, share: number): Side {
    if (share === 0) return side;
    const { twin, next } = side;
    const later = insertAfter(
      side,
      this.#corners++,
      side.x + share * (next.x - side.x),
      side.y + share * (next.y - side.y),
    );
    if (twin) {
      side.twin = insertAfter(twin, later.corner, later.x, later.y);
      side.twin.twin = side;
      later.twin = twin;
      twin.twin = later;
    }
    return later;
  }

  #cut(parcel: Parcel, line: Line, from: number, to: number): void {
    let leftmost = parcel.first;
    let rightmost = leftmost;
    let side = leftmost;
    do {
      side.offset = line.offsetOf(side.x, side.y);
      if (side.offset > leftmost.offset) leftmost = side;
      if (side.offset < rightmost.offset) rightmost = side;
      side = side.next;
    } while (side !== parcel.first);
    if (rightmost.offset >= -this.#snap || leftmost.offset <= this.#snap) return;
    const entry = this.#passageAfter(leftmost);
    const exit = this.#passageAfter(rightmost);
    const atEntry = shareOf(entry, this.#snap);
    const atExit = shareOf(exit, this.#snap);
    if (line.placeOf(exit.x + atExit * (exit.next.x - exit.x), exit.y + atExit * (exit.next.y - exit.y)) < from) return;
    if (line.placeOf(entry.x + atEntry * (entry.next.x - entry.x), entry.y + atEntry * (entry.next.y - entry.y)) > to)
      return;
    const onRight = this.#divide(entry, atEntry);
    const onLeft = this.#divide(exit, atExit);
    const forward = new Side(onRight.corner, onRight.x, onRight.y, line);
    const backward = new Side(onLeft.corner, onLeft.x, onLeft.y, line);
    const lastOnLeft = sideBefore(onRight);
    sideBefore(onLeft).next = backward;
    lastOnLeft.next = forward;
    forward.next = onLeft;
    backward.next = onRight;
    forward.twin = backward;
    backward.twin = forward;
    const middle = this.#partNodes(parcel.firstNode, parcel.endNode, line);
    parcel.one = new Parcel(forward, parcel.firstNode, middle);
    parcel.other = new Parcel(backward, middle, parcel.endNode);
  }

  /** It runs on by `extension` beyond its ends. */
  add(line: Line, extension: number): void {
    const [from, to] = [line.from - extension, line.to + extension];
    const [left, right] = [Math.min(line.xAt(from), line.xAt(to)), Math.max(line.xAt(from), line.xAt(to))];
    const [front, back] = [Math.min(line.yAt(from), line.yAt(to)), Math.max(line.yAt(from), line.yAt(to))];
    for (const waiting = [...this.#roots]; waiting.length > 0; ) {
      const parcel = waiting.pop() as Parcel;
      if (parcel.left > right || parcel.right < left || parcel.front > back || parcel.back < front) continue;
      if (parcel.one) waiting.push(parcel.one, parcel.other as Parcel);
      else this.#cut(parcel, line, from, to);
    }
  }

  /** Those whose middles pass the test. */
  parcels(isWanted: (x: number, y: number) => boolean): Parcels {
    const [whole, sides, firstSides] = [[] as Parcel[], [] as Side[], [0]];
    for (const waiting = this.#roots.toReversed(); waiting.length > 0; ) {
      const parcel = waiting.pop() as Parcel;
      if (parcel.one) {
        waiting.push(parcel.other as Parcel, parcel.one);
        continue;
      }
      const first = sides.length;
      let x = 0;
      let y = 0;
      for (let side = parcel.first; sides.length === first || side !== parcel.first; side = side.next) {
        x += side.x;
        y += side.y;
        sides.push(side);
      }
      if (!isWanted(x / (sides.length - first), y / (sides.length - first))) sides.length = first;
      else firstSides[whole.push(parcel)] = sides.length;
    }
    return tabulated(whole, sides, firstSides, this.#nodes);
  }
}

function tabulated(parcels: Parcel[], sides: Side[], firstSides: number[], nodes: Int32Array): Parcels {
  const count = parcels.length;
  const table: Parcels = {
    count,
    firstSides: new Int32Array(firstSides),
    firstNodes: new Int32Array(count + 1),
    boxes: new Float64Array(4 * count),
    perimeters: new Float64Array(count),
    nodes: new Int32Array(nodes.length),
    xs: new Float64Array(sides.length),
    ys: new Float64Array(sides.length),
    corners: new Int32Array(sides.length),
    nextSides: new Int32Array(sides.length),
    twins: new Int32Array(sides.length),
    owners: new Int32Array(sides.length),
    weights: new Float64Array(sides.length),
  };
  for (let at = 0; at < sides.length; at++) sides[at].number = at;
  for (let parcel = 0, filled = 0; parcel < count; table.firstNodes[++parcel] = filled) {
    const { left, front, right, back, firstNode, endNode } = parcels[parcel];
    table.boxes[4 * parcel] = left;
    table.boxes[4 * parcel + 1] = front;
    table.boxes[4 * parcel + 2] = right;
    table.boxes[4 * parcel + 3] = back;
    for (let at = firstNode; at < endNode; at++) table.nodes[filled++] = nodes[at];
    for (let at = firstSides[parcel]; at < firstSides[parcel + 1]; at++) {
      const side = sides[at];
      table.xs[at] = side.x;
      table.ys[at] = side.y;
      table.corners[at] = side.corner;
      table.nextSides[at] = side.next.number;
      table.twins[at] = side.twin ? side.twin.number : -1;
      table.owners[at] = parcel;
      table.weights[at] = weightOf(side);
      table.perimeters[parcel] += table.weights[at];
    }
  }
  return table;
}
