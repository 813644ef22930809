// Lays a part's triangles out flat. A chart is a connected piece that faces along one axis, and is seen along that axis.

import potpack from 'potpack';
import { faceNormal, lengthOf } from '../../mesh/faces.js';
import type { Part } from '../../mesh/patch.js';
import { twinsOf } from '../../mesh/twins.js';

/** Round each chart, so that filtering never reaches another. */
const PADDING = 2;
/** Texels grow until a part's charts fit this many, which bounds the memory of baking. */
const MOST_TEXELS = 1_200_000;
/** In texels. Graphics cards take images of twice that. */
const LONGEST_SIDE = 2000;
/** A chart takes in the triangles beside it whose cosine to its axis is above this. */
const LEAST_COSINE = 0.35;
/** A chart begins at a triangle whose cosine is above this. Every unit vector has a part of 0.577 or more. */
const SEED_COSINE = 0.57;
/** Upward first, so that slopes go with the ground and not with the walls. */
const DIRECTIONS = [2, 0, 1].flatMap((axis) => [1, -1].map((sign) => ({ axis, sign })));

export interface Chart {
  axis: number;
  sign: number;
  /** Its corners' least and greatest coordinates along the two other axes. */
  low: [number, number];
  high: [number, number];
  /** Its place in the image and its size, in texels and with its padding. */
  x: number;
  y: number;
  w: number;
  h: number;
}

export interface Atlas {
  width: number;
  height: number;
  /** The side of a texel. */
  texel: number;
  charts: Chart[];
  /** For each triangle. */
  chartOf: Int32Array;
}

function unitNormals(part: Part): Float32Array {
  const [normals, face] = [new Float32Array(part.triangles.length), new Float64Array(3)];
  for (let first = 0; first < normals.length; first += 3) {
    const length = lengthOf(faceNormal(part, first, face));
    for (let axis = 0; axis < 3; axis++) normals[first + axis] = length > 0 ? face[axis] / length : Number(axis === 2);
  }
  return normals;
}

function growCharts(part: Part, isFromAbove: boolean): Pick<Atlas, 'charts' | 'chartOf'> {
  const { positions, triangles } = part;
  const [normals, twins] = [unitNormals(part), twinsOf(part)];
  const chartOf = new Int32Array(triangles.length / 3).fill(-1);
  const charts: Chart[] = [];
  for (const { axis, sign } of DIRECTIONS) {
    const least = isFromAbove && axis === 2 && sign > 0 ? LEAST_COSINE : SEED_COSINE;
    for (let seed = 0; seed < chartOf.length; seed++) {
      if (chartOf[seed] >= 0 || sign * normals[3 * seed + axis] < least) continue;
      const chart: Chart = {
        axis,
        sign,
        low: [Infinity, Infinity],
        high: [-Infinity, -Infinity],
        x: 0,
        y: 0,
        w: 0,
        h: 0,
      };
      chartOf[seed] = charts.push(chart) - 1;
      for (const open = [seed]; open.length > 0; ) {
        const triangle = open.pop() as number;
        for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
          for (let side = 0; side < 2; side++) {
            const coordinate = positions[3 * triangles[corner] + ((axis + 1 + side) % 3)];
            chart.low[side] = Math.min(chart.low[side], coordinate);
            chart.high[side] = Math.max(chart.high[side], coordinate);
          }
          const next = Math.floor(twins[corner] / 3);
          if (next < 0 || chartOf[next] >= 0 || sign * normals[3 * next + axis] < LEAST_COSINE) continue;
          chartOf[next] = chartOf[seed];
          open.push(next);
        }
      }
    }
  }
  return { charts, chartOf };
}

/** Gives the charts their sizes, and returns the sum of their areas. */
function sizeCharts(charts: Chart[], texel: number): number {
  let area = 0;
  for (const chart of charts) {
    chart.w = Math.ceil((chart.high[0] - chart.low[0]) / texel) + 2 * PADDING;
    chart.h = Math.ceil((chart.high[1] - chart.low[1]) / texel) + 2 * PADDING;
    area += chart.w * chart.h;
  }
  return area;
}

/** With `isFromAbove`, all that a photo can show is laid out as it sees it, such as a roof that is steep all round. */
export function atlasOf(part: Part, finestTexel: number, isFromAbove = false): Atlas {
  const { charts, chartOf } = growCharts(part, isFromAbove);
  const most = Math.max(MOST_TEXELS, charts.length * (2 * PADDING + 2) ** 2);
  const longest = charts.reduce((length, { low, high }) => Math.max(length, high[0] - low[0], high[1] - low[1]), 0);
  let texel = Math.max(finestTexel, longest / LONGEST_SIDE);
  while (sizeCharts(charts, texel) > most) texel *= 1.1;
  const { w: width, h: height } = potpack([...charts]);
  return { width, height, texel, charts, chartOf };
}

/** In texels from the image's left. `places` has x, y and z from `at`. */
export function columnIn({ axis, low, x }: Chart, texel: number, places: ArrayLike<number>, at: number): number {
  return x + PADDING + (places[at + ((axis + 1) % 3)] - low[0]) / texel;
}

export function rowIn({ axis, low, y }: Chart, texel: number, places: ArrayLike<number>, at: number): number {
  return y + PADDING + (places[at + ((axis + 2) % 3)] - low[1]) / texel;
}

/** The coordinate of the middle of a column, for `side` 0, or of a row. */
export function coordinateOf({ low, x, y }: Chart, texel: number, side: 0 | 1, index: number): number {
  return low[side] + (index + 0.5 - PADDING - (side === 0 ? x : y)) * texel;
}

/** For each corner, from the image's top left, as shares of its size. */
export function cornerUvs(
  { positions, triangles }: Part,
  { charts, chartOf, texel, width, height }: Atlas,
): Float32Array {
  const uvs = new Float32Array(2 * triangles.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    const chart = charts[chartOf[Math.floor(corner / 3)]];
    uvs[2 * corner] = columnIn(chart, texel, positions, 3 * triangles[corner]) / width;
    uvs[2 * corner + 1] = rowIn(chart, texel, positions, 3 * triangles[corner]) / height;
  }
  return uvs;
}
