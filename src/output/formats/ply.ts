// PLY. Its counts come first and its faces last, so faces wait in a spool, and so do vertices bound for a stream.

import type { Values } from '../../core/batch.js';
import { HermeshError } from '../../core/errors.js';
import { grouped } from '../../core/wording.js';
import { crsText } from '../../crs/crs.js';
import { projStringOf } from '../../crs/resolve.js';
import { type Attribute, type AttributeName, attributeOf } from '../../mesh/attributes.js';
import type { MeshChunk } from '../../mesh/patch.js';
import {
  drainSpools,
  type MeshHeader,
  type MeshWriter,
  NORMAL_DECIMALS,
  type OnBytes,
  SIGNATURE,
  slices,
  type WriteContext,
} from './mesh-writer.js';
import { outgrowsFloat32, placeComments } from './placing.js';
import { decimalsFor, numberWidth, TextBuffer } from './text-buffer.js';

type Precision = Pick<MeshHeader, 'bounds' | 'voxel' | 'attributes' | 'pointsOnly'>;

const MOST_VERTICES = 2 ** 31;
const COUNT_DIGITS = 24;

function needsDoubles(precision: Precision): boolean {
  return precision.pointsOnly ? !precision.pointsOnly.isNarrow : outgrowsFloat32(precision);
}

function bytesOfAttribute(name: AttributeName): number {
  const { width, full } = attributeOf(name);
  return width * (full ? 4 : 1);
}

/** The size of that many vertices and triangles in binary. */
export function plyBytes(precision: Precision, vertices: number, triangles: number): number {
  const own = precision.attributes.reduce((sum, name) => sum + bytesOfAttribute(name), 0);
  return vertices * ((needsDoubles(precision) ? 36 : 24) + own) + triangles * 13;
}

/** Other readers give up on a line of 1,024 bytes, or take the header to end wherever that word stands. */
function commentLines(comment: string): string[] {
  const text = comment.replace(/end_header/gi, 'end header');
  const pieces = Buffer.byteLength(text) <= 1000 ? [text] : (text.match(/.{1,240}/gsu) ?? []);
  return pieces.map((piece, at) => `comment ${at > 0 ? '+' : ''}${piece}`);
}

/** QGIS looks for the colon, and reads one line. */
function qgisComment({ crs, origin }: MeshHeader): string[] {
  const lineOf = (text?: string): string[] => (text ? commentLines(`crs: ${text}`) : []);
  if (!crs || origin) return [];
  const own = lineOf(crsText(crs));
  return own.length === 1 ? own : lineOf(projStringOf(crs)).slice(0, 1);
}

/** The comment is padded so that the header's length does not depend on the counts. */
function encodeHeader(header: MeshHeader, vertices: number, triangles: number): Uint8Array {
  const lines = [
    'ply',
    `format ${header.ascii ? 'ascii' : 'binary_little_endian'} 1.0`,
    `comment ${SIGNATURE}${' '.repeat(COUNT_DIGITS - `${vertices}${header.pointsOnly ? '' : triangles}`.length)}`,
    ...placeComments(header).flatMap(commentLines),
    ...qgisComment(header),
    `element vertex ${vertices}`,
    ...['x', 'y', 'z'].map((axis) => `property ${needsDoubles(header) ? 'double' : 'float'} ${axis}`),
    ...['nx', 'ny', 'nz'].map((axis) => `property float ${axis}`),
    ...header.attributes
      .map(attributeOf)
      .flatMap(({ ply, full }) => ply.map((name) => `property ${full ? 'float' : 'uchar'} ${name}`)),
    ...(header.pointsOnly ? [] : [`element face ${triangles}`, 'property list uchar int vertex_indices']),
    'end_header\n',
  ];
  return new TextEncoder().encode(lines.join('\n'));
}

type Encoder = (chunk: MeshChunk, start: number, end: number, header: MeshHeader) => Uint8Array;

/** The common case, at twice the speed. */
function plainVertices({ positions, normals }: MeshChunk, start: number, end: number): Uint8Array {
  const values = new Float32Array(Buffer.allocUnsafeSlow(24 * (end - start)).buffer);
  for (let at = 3 * start, to = 0; to < values.length; at += 3, to += 6) {
    values[to] = positions[at];
    values[to + 1] = positions[at + 1];
    values[to + 2] = positions[at + 2];
    values[to + 3] = normals[at];
    values[to + 4] = normals[at + 1];
    values[to + 5] = normals[at + 2];
  }
  return new Uint8Array(values.buffer);
}

/** Writes one attribute of each vertex, the first at `offset`. */
function putAttribute(
  view: DataView,
  offset: number,
  stride: number,
  values: Values,
  { width, full }: Attribute,
): void {
  for (let part = 0; part < width; part++) {
    for (let at = part, to = offset + part * (full ? 4 : 1); at < values.length; at += width, to += stride) {
      if (full) view.setFloat32(to, values[at] / full, true);
      else view.setUint8(to, values[at]);
    }
  }
}

const binaryVertices: Encoder = (chunk, start, end, header) => {
  const stride = plyBytes(header, 1, 0);
  if (stride === 24) return plainVertices(chunk, start, end);
  const { positions, normals } = chunk;
  const doubles = needsDoubles(header);
  const bytes = Buffer.allocUnsafeSlow(stride * (end - start));
  const view = new DataView(bytes.buffer);
  for (let at = 3 * start, row = 0; at < 3 * end; at += 3, row += stride) {
    let to = row;
    for (let part = at; part < at + 3; part++, to += doubles ? 8 : 4) {
      if (doubles) view.setFloat64(to, positions[part], true);
      else view.setFloat32(to, positions[part], true);
    }
    for (let part = at; part < at + 3; part++, to += 4) view.setFloat32(to, normals[part], true);
  }
  let offset = doubles ? 36 : 24;
  for (const name of header.attributes) {
    const attribute = attributeOf(name);
    putAttribute(view, offset, stride, chunk[name].subarray(attribute.width * start, attribute.width * end), attribute);
    offset += bytesOfAttribute(name);
  }
  return bytes;
};

const binaryFaces: Encoder = ({ triangles, indices }, start, end, header) => {
  const bytes = Buffer.allocUnsafeSlow(plyBytes(header, 0, end - start));
  const view = new DataView(bytes.buffer);
  for (let at = 3 * start, to = 0; at < 3 * end; at += 3, to += 13) {
    view.setUint8(to, 3);
    view.setInt32(to + 1, indices[triangles[at]], true);
    view.setInt32(to + 5, indices[triangles[at + 1]], true);
    view.setInt32(to + 9, indices[triangles[at + 2]], true);
  }
  return bytes;
};

const asciiVertices: Encoder = (chunk, start, end, { voxel, attributes }) => {
  const { positions, normals } = chunk;
  const columns = attributes.map((name) => ({ values: chunk[name], ...attributeOf(name) }));
  const decimals = decimalsFor(voxel);
  const out = new TextBuffer((end - start) * 6 * numberWidth(decimals));
  for (let at = 3 * start; at < 3 * end; at += 3) {
    out.triple(positions, at, decimals);
    out.text(' ');
    out.triple(normals, at, NORMAL_DECIMALS);
    for (const { values, width, full } of columns) {
      for (let part = 0; part < width; part++) {
        out.text(' ');
        out.fixed(values[(width * at) / 3 + part] / (full ?? 1), full ? 3 : 0);
      }
    }
    out.text('\n');
  }
  return out.bytes;
};

const asciiFaces: Encoder = ({ triangles, indices }, start, end) => {
  const out = new TextBuffer((end - start) * 35);
  for (let at = 3 * start; at < 3 * end; at += 3) {
    out.text('3');
    for (let corner = at; corner < at + 3; corner++) {
      out.text(' ');
      out.whole(indices[triangles[corner]]);
    }
    out.text('\n');
  }
  return out.bytes;
};

function checkSize(vertices: number): void {
  if (vertices <= MOST_VERTICES) return;
  const size = `about ${grouped(vertices)} vertices, and PLY can number ${grouped(MOST_VERTICES)}`;
  throw new HermeshError(
    'output',
    `The mesh would have ${size}. Write OBJ or 3D Tiles, or use --split, --simplify or a larger --voxel.`,
  );
}

export function plyWriter(context: WriteContext): MeshWriter {
  checkSize(context.expectedVertices);
  const { sink } = context;
  const [encodeVertices, encodeFaces] = context.ascii ? [asciiVertices, asciiFaces] : [binaryVertices, binaryFaces];
  const heldVertices = context.spool('vertices');
  const heldFaces = context.spool('faces');
  let vertices = 0;
  let triangles = 0;

  return {
    async add(chunk: MeshChunk): Promise<void> {
      if (sink.rewriteStart && vertices === 0 && chunk.positions.length > 0)
        await sink.write(encodeHeader(context, 0, 0));
      vertices += chunk.positions.length / 3;
      triangles += chunk.triangles.length / 3;
      if (!context.pointsOnly) checkSize(vertices);
      for (const [start, end] of slices(chunk.positions)) {
        const bytes = encodeVertices(chunk, start, end, context);
        if (sink.rewriteStart) await sink.write(bytes);
        else heldVertices.push(bytes);
      }
      for (const [start, end] of slices(chunk.triangles)) heldFaces.push(encodeFaces(chunk, start, end, context));
    },

    async finish(onBytes: OnBytes): Promise<void> {
      const header = encodeHeader(context, vertices, triangles);
      if (sink.rewriteStart) await sink.rewriteStart(header);
      else await sink.write(header);
      await drainSpools([heldVertices, heldFaces], sink, onBytes);
    },
  };
}
