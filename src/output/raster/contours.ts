// The contours of a raster as whole lines. Tiles are traced in rows, and a line's points wait in spools until it is complete.

import { HermeshError } from '../../core/errors.js';
import { release } from '../../core/release.js';
import { grouped, rounded } from '../../core/wording.js';
import type { Spool } from '../../io/spool.js';
import { type Crossing, NODES, TileContours } from './marching-squares.js';
import { type Raster, type Scratch, TILE_SIDE, type TilePlace } from './raster.js';

/** Enough for every metre from the sea to the highest summit. */
const MOST_LEVELS = 10_000;
/** Fewer than a double has, so that 3 steps of 0.1 are 0.3. */
const LEVEL_DIGITS = 14;

export interface Contour {
  elevation: number;
  /** Its first point is then also its last. */
  isRing: boolean;
  /** x and y in turn, with higher ground on the left. Each run begins where the last one ended. */
  runs: Iterable<ArrayLike<number>> | AsyncIterable<ArrayLike<number>>;
}

interface Run {
  spool: Spool;
  next?: Run;
}

/** `entry` and `exit` name the crossings where it goes on in a tile that is yet to come. */
interface OpenLine {
  first: Run;
  last: Run;
  entry?: string;
  exit?: string;
}

export function checkLevelCount(relief: number, step: number): void {
  if (relief / step <= MOST_LEVELS) return;
  throw new HermeshError(
    'usage',
    `--contours ${step} would make over ${grouped(MOST_LEVELS)} levels, since the heights span ${rounded(relief)}. Give a longer step, in the units of the input.`,
  );
}

async function* runsFrom(first: Run): AsyncGenerator<Float64Array> {
  for (let run: Run | undefined = first; run; run = run.next) {
    const { buffer, byteOffset, length } = (await run.spool.shift()) as Uint8Array;
    yield new Float64Array(buffer, byteOffset, length / Float64Array.BYTES_PER_ELEMENT);
  }
}

class OpenLines {
  readonly #byEntry = new Map<string | undefined, OpenLine>();
  readonly #byExit = new Map<string | undefined, OpenLine>();

  /** Joins it to those that it meets, and returns the line if that is then complete. */
  add(own: OpenLine): Omit<Contour, 'elevation'> | undefined {
    const [before, after] = [this.#byExit.get(own.entry), this.#byEntry.get(own.exit)];
    this.#byExit.delete(own.entry);
    this.#byEntry.delete(own.exit);
    if (before) before.last.next = own.first;
    if (before && before === after) return { isRing: true, runs: runsFrom(before.first) };
    own.last.next = after?.first;
    const [{ first, entry }, { last, exit }] = [before ?? own, after ?? own];
    const line = { first, last, entry, exit };
    if (entry) this.#byEntry.set(entry, line);
    if (exit) this.#byExit.set(exit, line);
    return entry || exit ? undefined : { isRing: false, runs: runsFrom(first) };
  }
}

/** A tile's first row and column also belong to the squares of its neighbours to the south and west. */
function placesToTrace(raster: Raster): TilePlace[] {
  const places = new Map<string, TilePlace>();
  for (const [column, row] of raster.places())
    for (const y of [row - 1, row]) for (const x of [column - 1, column]) places.set(`${x},${y}`, [x, y]);
  return [...places.values()].sort((a, b) => a[1] - b[1] || a[0] - b[0]);
}

/** At every multiple of `step`. `onTile` is awaited after each tile, with the share that is done. */
export async function* contoursOf(
  raster: Raster,
  step: number,
  scratch: Scratch,
  onTile?: (fraction: number) => Promise<void>,
): AsyncGenerator<Contour> {
  const file = scratch.scratchFile('contours');
  const open = new OpenLines();
  const places = placesToTrace(raster);
  for (const [done, place] of places.entries()) {
    const origin = place.map((index) => index * TILE_SIDE);
    const [west, south] = origin;
    const heights = (await raster.read({ west, south, east: west + NODES, north: south + NODES })) as Float32Array;
    const tile = new TileContours(heights);
    // An index so large that adding 1 leaves it as it is must not hang the loop.
    const [first, last] = [Math.floor(tile.lowest / step), Math.ceil(tile.highest / step)];
    for (let count = 0; count <= last - first; count++) {
      const elevation = rounded((first + count) * step, LEVEL_DIGITS);
      const nameOf = (at?: Crossing): string | undefined =>
        at && [elevation, west + at[0], south + at[1], at[2]].join();
      for (const { points, isRing, entry, exit } of tile.at(elevation)) {
        const onMap = points.map((value, at) => (origin[at % 2] + value + 0.5) * raster.pixel);
        if (!entry && !exit) {
          yield { elevation, isRing, runs: [onMap] };
          continue;
        }
        const run = { spool: scratch.spool('contours', file) };
        await run.spool.push(new Uint8Array(Float64Array.from(onMap).buffer));
        const whole = open.add({ first: run, last: run, entry: nameOf(entry), exit: nameOf(exit) });
        if (whole) yield { elevation, ...whole };
      }
    }
    release(heights);
    await onTile?.((done + 1) / places.length);
  }
}
