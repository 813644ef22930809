// Contours as GeoJSON or DXF. Both are written point by point, so a line may be of any length.

import { SIGNATURE } from '../../core/signature.js';
import { type Crs, crsText } from '../../crs/crs.js';
import type { Sink } from '../../io/sink.js';
import { frontOf, type Placing } from '../formats/city/geojson.js';
import type { Contour } from './contours.js';

const CHARACTERS_AT_ONCE = 1 << 18;
/** Coordinates are rounded to this share of a pixel, or less. */
const PRECISION = 1e-3;
/** DXF's limit for a line is 255 characters. */
const COMMENT_PARTS = /.{1,240}/g;
const DXF_FLAGS = { closed: 1, lineInSpace: 8, vertexInSpace: 32 };
const DXF_LAYER = '8\ncontours\n';

export interface LineSyntax {
  front: string;
  opening(contour: Contour, isFirst: boolean): string;
  vertex(x: number, y: number, elevation: number, isFirst: boolean): string;
  /** Whether a ring states its first point again. */
  repeatsStart: boolean;
  closing: string;
  back: string;
}

export function geoJsonSyntax(placing: Placing): LineSyntax {
  return {
    front: frontOf(placing),
    opening: ({ elevation }, isFirst) =>
      `${isFirst ? '' : ',\n'}{"type":"Feature","properties":{"elevation":${elevation}},"geometry":{"type":"LineString","coordinates":[`,
    vertex: (x, y, _, isFirst) => `${isFirst ? '' : ','}[${placing.place([x, y])}]`,
    repeatsStart: true,
    closing: ']}}',
    back: '\n]}\n',
  };
}

/** Release 12, which needs no tables or handles. It has no place for a CRS, so that is a comment. */
export function dxfSyntax(crs: Crs | undefined): LineSyntax {
  const comments = [SIGNATURE, ...((crs && `crs ${crsText(crs)}`.match(COMMENT_PARTS)) ?? [])];
  const header = '0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n0\nENDSEC\n';
  return {
    front: `${comments.map((comment) => `999\n${comment}\n`).join('')}${header}0\nSECTION\n2\nENTITIES\n`,
    opening: ({ isRing }) =>
      `0\nPOLYLINE\n${DXF_LAYER}66\n1\n10\n0\n20\n0\n30\n0\n70\n${DXF_FLAGS.lineInSpace + (isRing ? DXF_FLAGS.closed : 0)}\n`,
    vertex: (x, y, z) => `0\nVERTEX\n${DXF_LAYER}10\n${x}\n20\n${y}\n30\n${z}\n70\n${DXF_FLAGS.vertexInSpace}\n`,
    repeatsStart: false,
    closing: `0\nSEQEND\n${DXF_LAYER}`,
    back: '0\nENDSEC\n0\nEOF\n',
  };
}

/** Returns how many it wrote. A point that repeats is left out, and so is a line that has no length. */
export async function writeContours(
  contours: AsyncIterable<Contour>,
  syntax: LineSyntax,
  pixel: number,
  sink: Pick<Sink, 'write'>,
): Promise<number> {
  const scale = 10 ** Math.max(0, Math.ceil(-Math.log10(pixel * PRECISION)));
  let [text, lines] = [syntax.front, 0];
  async function flush(): Promise<void> {
    await sink.write(new TextEncoder().encode(text));
    text = '';
  }
  for await (const contour of contours) {
    const { elevation, isRing, runs } = contour;
    // A point is held back until another follows, since only then is it known not to be the only one, or the last.
    let [heldX, heldY, points] = [Number.NaN, Number.NaN, 0];
    for await (const run of runs) {
      for (let at = 0; at < run.length; at += 2) {
        const [x, y] = [Math.round(run[at] * scale) / scale, Math.round(run[at + 1] * scale) / scale];
        if (x === heldX && y === heldY) continue;
        if (points === 1) text += syntax.opening(contour, lines++ === 0);
        if (points > 0) text += syntax.vertex(heldX, heldY, elevation, points === 1);
        [heldX, heldY] = [x, y];
        points++;
      }
      if (text.length > CHARACTERS_AT_ONCE) await flush();
    }
    if (points < 2) continue;
    if (!isRing || syntax.repeatsStart) text += syntax.vertex(heldX, heldY, elevation, false);
    text += syntax.closing;
  }
  text += syntax.back;
  await flush();
  return lines;
}
