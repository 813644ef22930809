// Lines cut the plan into convex parcels. A line cuts each parcel that it enters right across, and no others.

import { addToList } from '../../../core/lists.js';
import type { Area } from '../../../core/region.js';
import { boxOfCorners, type Corner, isWithin, partWay } from '../rings.js';
import type { Line } from './line.js';

/** A side of a parcel, which lies on its left. */
export class Side {
  next: Side = this;
  twin: Side | undefined = undefined;
  readonly from: Corner;
  parcel: Parcel;
  /** Undefined for one that only parts the first parcels. */
  readonly line: Line | undefined;

  constructor(from: Corner, parcel: Parcel, line?: Line) {
    this.from = from;
    this.parcel = parcel;
    this.line = line;
  }

  get to(): Corner {
    return this.next.from;
  }
}

export class Parcel {
  first: Side = undefined as unknown as Side;
  box: Area = [0, 0, 0, 0];
  /** The nodes whose evidence lies in it. */
  nodes: number[] = [];
  /** Set once it has been cut. */
  halves: Parcel[] | undefined = undefined;

  get sides(): Side[] {
    const sides = [this.first];
    for (let side = this.first.next; side !== this.first; side = side.next) sides.push(side);
    return sides;
  }

  /** Takes the ring of sides that this one is in. */
  enclose(first: Side): this {
    this.first = first;
    const { sides } = this;
    for (const side of sides) side.parcel = this;
    this.box = boxOfCorners(sides.map(({ from }) => from));
    return this;
  }
}

function insertAfter(side: Side, corner: Corner): Side {
  const later = new Side(corner, side.parcel, side.line);
  later.next = side.next;
  side.next = later;
  return later;
}

/** Returns the part from the corner on. */
function divide(side: Side, corner: Corner): Side {
  const { twin } = side;
  const later = insertAfter(side, corner);
  if (twin) {
    side.twin = insertAfter(twin, corner);
    side.twin.twin = side;
    later.twin = twin;
    twin.twin = later;
  }
  return later;
}

/** Where a line passes through a parcel's outline: at the start of a side, or within it. */
interface Passage {
  side: Side;
  corner: Corner;
}

export class Arrangement {
  readonly #roots: Parcel[];
  readonly #snap: number;
  readonly #xs: Float32Array;
  readonly #ys: Float32Array;

  /**
   * The first parcels are convex rings of corners, which share the corners where they meet. Each node's evidence lies at its
   * place in `xs` and `ys`. A line passes through a corner that is within `snap` of it.
   */
  constructor(rings: Corner[][], nodes: number[], [xs, ys]: Float32Array[], snap: number) {
    [this.#snap, this.#xs, this.#ys] = [snap, xs, ys];
    const leaving = new Map<Corner, Side[]>();
    this.#roots = rings.map((ring) => {
      const parcel = new Parcel();
      const first = new Side(ring[0], parcel);
      ring.slice(1).reduce(insertAfter, first);
      for (const side of parcel.enclose(first).sides) {
        side.twin = leaving.get(side.to)?.find(({ to }) => to === side.from);
        if (side.twin) side.twin.twin = side;
        addToList(leaving, side.from, side);
      }
      const [left, front, right, back] = parcel.box;
      parcel.nodes = nodes.filter(
        (node) =>
          xs[node] >= left &&
          xs[node] <= right &&
          ys[node] >= front &&
          ys[node] <= back &&
          isWithin([ring], xs[node], ys[node]),
      );
      return parcel;
    });
  }

  get parcels(): Parcel[] {
    const [whole, waiting] = [[] as Parcel[], [...this.#roots]];
    for (const parcel of waiting)
      if (parcel.halves) waiting.push(...parcel.halves);
      else whole.push(parcel);
    return whole;
  }

  /** The first after the corner that lies farthest on that side of the line. */
  #passageAfter(sides: Side[], offsets: number[], farthest: number): Passage {
    const sign = Math.sign(offsets[farthest]);
    let [nearest, at] = [farthest, farthest];
    for (; sign * offsets[at] >= -this.#snap; at = (at + 1) % sides.length)
      if (Math.abs(offsets[at]) < Math.abs(offsets[nearest])) nearest = at;
    if (Math.abs(offsets[nearest]) <= this.#snap) return { side: sides[nearest], corner: sides[nearest].from };
    const before = (at + sides.length - 1) % sides.length;
    const side = sides[before];
    return { side, corner: partWay(side.from, side.to, offsets[before] / (offsets[before] - offsets[at])) };
  }

  #cut(parcel: Parcel, line: Line, from: number, to: number): void {
    const { sides } = parcel;
    const offsets = sides.map((side) => line.offsetOf(side.from[0], side.from[1]));
    const [least, most] = [Math.min(...offsets), Math.max(...offsets)];
    if (least >= -this.#snap || most <= this.#snap) return;
    const passages = [most, least].map((offset) => this.#passageAfter(sides, offsets, offsets.indexOf(offset)));
    const [one, other] = passages.map(({ corner }) => line.placeOf(corner[0], corner[1]));
    if (Math.max(one, other) < from || Math.min(one, other) > to) return;
    // The first begins the outline on the line's right, and the second that on its left.
    const starts = passages.map(({ side, corner }) => (corner === side.from ? side : divide(side, corner)));
    const all = parcel.sides;
    const chords = starts.map((start, at) => {
      const end = starts[1 - at];
      const chord = new Side(end.from, parcel, line);
      chord.next = start;
      all[(all.indexOf(end) + all.length - 1) % all.length].next = chord;
      return chord;
    });
    [chords[0].twin, chords[1].twin] = [chords[1], chords[0]];
    const halves = chords.map((chord) => new Parcel().enclose(chord));
    for (const node of parcel.nodes) halves[Number(line.offsetOf(this.#xs[node], this.#ys[node]) > 0)].nodes.push(node);
    [parcel.halves, parcel.nodes] = [halves, []];
  }

  /** It runs on by `extension` beyond its ends. */
  add(line: Line, extension: number): void {
    const [from, to] = [line.from - extension, line.to + extension];
    const [left, front, right, back] = boxOfCorners([from, to].map((place) => [line.xAt(place), line.yAt(place)]));
    for (const waiting = [...this.#roots]; waiting.length > 0; ) {
      const parcel = waiting.pop() as Parcel;
      const { box, halves } = parcel;
      if (box[0] > right || box[2] < left || box[1] > back || box[3] < front) continue;
      if (halves) waiting.push(halves[0], halves[1]);
      else this.#cut(parcel, line, from, to);
    }
  }
}
