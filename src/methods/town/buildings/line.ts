// A straight piece of a border in the plan.

/** A class, so that all lines have one layout in V8. With several, the loops over them are compiled again and again. */
export class Line {
  x: number;
  y: number;
  alongX: number;
  alongY: number;
  /** It covers these places along the direction (alongX, alongY) from (x, y). */
  from = 0;
  to = 0;
  /** Of a ridge: the labels of its two faces, as `pairOf` gives them. 0 for a step. */
  pair = 0;

  constructor(x: number, y: number, alongX: number, alongY: number) {
    this.x = x;
    this.y = y;
    this.alongX = alongX;
    this.alongY = alongY;
  }

  static between([x, y]: number[], [toX, toY]: number[]): Line {
    const length = Math.hypot(toX - x, toY - y);
    const line = new Line(x, y, (toX - x) / length, (toY - y) / length);
    line.to = length;
    return line;
  }

  get length(): number {
    return this.to - this.from;
  }

  /** To its left. */
  offsetOf(x: number, y: number): number {
    return (y - this.y) * this.alongX - (x - this.x) * this.alongY;
  }

  placeOf(x: number, y: number): number {
    return (x - this.x) * this.alongX + (y - this.y) * this.alongY;
  }

  xAt(place: number): number {
    return this.x + place * this.alongX;
  }

  yAt(place: number): number {
    return this.y + place * this.alongY;
  }

  stretchTo(place: number): void {
    this.from = Math.min(this.from, place);
    this.to = Math.max(this.to, place);
  }
}
