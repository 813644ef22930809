// A sparse grid of float32 pixels, anchored at the world's origin. A few tiles are open, and the rest wait in spools.

import { HermeshError } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import type { Spool } from '../../io/spool.js';

/** In pixels. A tile's values run along x, and then along y, so its first row is the southmost. NaN is no data. */
export const TILE_SIDE = 256;
/** 17 billion pixels, or a square of 131 km in metres. It bounds the index of tiles, which stays in memory. */
export const MOST_TILES = 2 ** 18;
/** 8M. It is more than the tiles round one cell of a mesh at its usual pixel. */
const MOST_OPEN = 32;

export type TilePlace = [column: number, row: number];
/** In pixels from the origin. `east` and `north` are just outside. */
export type Window = { west: number; south: number; east: number; north: number };
export type Scratch = Pick<Job, 'spool' | 'scratchFile'>;

export function emptyTile(): Float32Array {
  return new Float32Array(TILE_SIDE ** 2).fill(Number.NaN);
}

export function checkRasterSize(width: number, height: number, pixel: number): void {
  if (Math.ceil(width / TILE_SIDE) * Math.ceil(height / TILE_SIDE) <= MOST_TILES) return;
  throw new HermeshError(
    'usage',
    `Pixels of ${pixel} would make a raster of ${grouped(Math.ceil(width))} by ${grouped(Math.ceil(height))}, and the limit is 17 billion pixels. Give a longer --pixel, or a smaller --bbox.`,
  );
}

function placeOf(key: string): TilePlace {
  return key.split(',').map(Number) as TilePlace;
}

/** It takes one call at a time. An array that it gives holds until the next call. */
export class Raster {
  /** The side of a pixel. Pixel `i` reaches from `i` times that to `i + 1` times. */
  readonly pixel: number;
  readonly #newSpool: () => Spool;
  /** The one that was used last comes last. */
  readonly #open = new Map<string, Float32Array>();
  readonly #parked = new Map<string, Spool>();
  readonly #window: Window = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };

  constructor(scratch: Scratch, pixel: number) {
    const file = scratch.scratchFile('raster');
    this.pixel = pixel;
    this.#newSpool = () => scratch.spool('raster', file);
  }

  #widenWindow(key: string, values: Float32Array): void {
    const [left, bottom] = placeOf(key).map((index) => index * TILE_SIDE);
    const window = this.#window;
    for (let row = 0; row < TILE_SIDE; row++) {
      let [first, last] = [0, TILE_SIDE - 1];
      while (first <= last && Number.isNaN(values[row * TILE_SIDE + first])) first++;
      if (first > last) continue;
      while (Number.isNaN(values[row * TILE_SIDE + last])) last--;
      window.west = Math.min(window.west, left + first);
      window.east = Math.max(window.east, left + last + 1);
      window.south = Math.min(window.south, bottom + row);
      window.north = Math.max(window.north, bottom + row + 1);
    }
  }

  /** Takes ownership of a tile that is not there yet. */
  async put(place: TilePlace, values: Float32Array): Promise<void> {
    this.#open.set(place.join(), values);
    if (this.#open.size <= MOST_OPEN) return;
    const [[key, oldest]] = this.#open;
    const spool = this.#newSpool();
    this.#widenWindow(key, oldest);
    this.#open.delete(key);
    this.#parked.set(key, spool);
    await spool.push(new Uint8Array(oldest.buffer, oldest.byteOffset, oldest.byteLength));
  }

  /** The caller may set more of its pixels. */
  async find(place: TilePlace): Promise<Float32Array | undefined> {
    const key = place.join();
    const bytes = await this.#parked.get(key)?.shift();
    const values = bytes ? new Float32Array(bytes.buffer, bytes.byteOffset, TILE_SIDE ** 2) : this.#open.get(key);
    this.#parked.delete(key);
    this.#open.delete(key);
    if (values) await this.put(place, values);
    return values;
  }

  /** Of all tiles, in rows from the south-west. */
  places(): TilePlace[] {
    return [...this.#open.keys(), ...this.#parked.keys()].map(placeOf).sort((a, b) => a[1] - b[1] || a[0] - b[0]);
  }

  /** The least window that holds all data, if there is any. */
  extent(): Window | undefined {
    for (const [key, values] of this.#open) this.#widenWindow(key, values);
    return this.#window.west < this.#window.east ? { ...this.#window } : undefined;
  }

  /** A copy of any window, laid out as a tile is. Undefined if it meets no tile. */
  async read({ west, south, east, north }: Window): Promise<Float32Array | undefined> {
    const width = east - west;
    let copy: Float32Array | undefined;
    for (let row = Math.floor(south / TILE_SIDE); row * TILE_SIDE < north; row++) {
      for (let column = Math.floor(west / TILE_SIDE); column * TILE_SIDE < east; column++) {
        const values = await this.find([column, row]);
        if (!values) continue;
        copy ??= new Float32Array(width * (north - south)).fill(Number.NaN);
        const [left, bottom] = [column * TILE_SIDE, row * TILE_SIDE];
        const [from, to] = [Math.max(west, left), Math.min(east, left + TILE_SIDE)];
        for (let y = Math.max(south, bottom); y < Math.min(north, bottom + TILE_SIDE); y++) {
          const start = (y - bottom) * TILE_SIDE - left;
          copy.set(values.subarray(start + from, start + to), (y - south) * width + from - west);
        }
      }
    }
    return copy;
  }
}
