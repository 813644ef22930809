// PLY. Its counts come first and its faces last, so faces wait in a spool, and so do vertices bound for a stream.

import { HermeshError } from '../core/errors.js';
import { grouped } from '../core/wording.js';
import type { MeshChunk } from '../mesh/patch.js';
import { outgrowsFloat32, placeComments } from './placing.js';
import { decimalsFor, numberWidth, TextBuffer } from './text-buffer.js';
import {
  type MeshFacts,
  type MeshWriter,
  NORMAL_DECIMALS,
  type OnBytes,
  pour,
  SIGNATURE,
  slices,
  type WriteContext,
} from './writer.js';

type Precision = Pick<MeshFacts, 'bounds' | 'voxel' | 'hasColor' | 'hasConfidence' | 'pointsOnly'>;

const MOST_VERTICES = 2 ** 31;
const COUNT_DIGITS = 24;

function needsDoubles(precision: Precision): boolean {
  return precision.pointsOnly ? !precision.pointsOnly.isNarrow : outgrowsFloat32(precision);
}

/** The size of that many vertices and triangles in binary. */
export function plyBytes(precision: Precision, vertices: number, triangles: number): number {
  return (
    vertices *
      ((needsDoubles(precision) ? 36 : 24) + (precision.hasColor ? 3 : 0) + (precision.hasConfidence ? 4 : 0)) +
    triangles * 13
  );
}

/** Other readers give up on a line of 1,024 bytes, or take the header to end wherever that word stands. */
function commentLines(comment: string): string[] {
  const text = comment.replace(/end_header/gi, 'end header');
  const pieces = Buffer.byteLength(text) <= 1000 ? [text] : (text.match(/.{1,240}/gsu) ?? []);
  return pieces.map((piece, at) => `comment ${at > 0 ? '+' : ''}${piece}`);
}

/** The comment is padded so that the header's length does not depend on the counts. */
function encodeHeader(facts: MeshFacts, vertices: number, triangles: number): Uint8Array {
  const lines = [
    'ply',
    `format ${facts.ascii ? 'ascii' : 'binary_little_endian'} 1.0`,
    `comment ${SIGNATURE}${' '.repeat(COUNT_DIGITS - `${vertices}${facts.pointsOnly ? '' : triangles}`.length)}`,
    ...placeComments(facts).flatMap(commentLines),
    `element vertex ${vertices}`,
    ...['x', 'y', 'z'].map((axis) => `property ${needsDoubles(facts) ? 'double' : 'float'} ${axis}`),
    ...['nx', 'ny', 'nz'].map((axis) => `property float ${axis}`),
    ...(facts.hasColor ? ['red', 'green', 'blue'] : []).map((name) => `property uchar ${name}`),
    ...(facts.hasConfidence ? ['property float confidence'] : []),
    ...(facts.pointsOnly ? [] : [`element face ${triangles}`, 'property list uchar int vertex_indices']),
    'end_header\n',
  ];
  return new TextEncoder().encode(lines.join('\n'));
}

type Encoder = (chunk: MeshChunk, start: number, end: number, facts: MeshFacts) => Uint8Array;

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

const binaryVertices: Encoder = (chunk, start, end, facts) => {
  if (plyBytes(facts, 1, 0) === 24) return plainVertices(chunk, start, end);
  const { positions, normals, colors, confidence } = chunk;
  const doubles = needsDoubles(facts);
  const { hasColor, hasConfidence } = facts;
  const bytes = Buffer.allocUnsafeSlow(plyBytes(facts, end - start, 0));
  const view = new DataView(bytes.buffer);
  for (let at = 3 * start, to = 0; at < 3 * end; at += 3) {
    for (let part = at; part < at + 3; part++, to += doubles ? 8 : 4) {
      if (doubles) view.setFloat64(to, positions[part], true);
      else view.setFloat32(to, positions[part], true);
    }
    for (let part = at; part < at + 3; part++, to += 4) view.setFloat32(to, normals[part], true);
    if (hasColor) for (let part = at; part < at + 3; part++) bytes[to++] = colors[part];
    if (!hasConfidence) continue;
    view.setFloat32(to, confidence[at / 3] / 255, true);
    to += 4;
  }
  return bytes;
};

const binaryFaces: Encoder = ({ triangles, indices }, start, end, facts) => {
  const bytes = Buffer.allocUnsafeSlow(plyBytes(facts, 0, end - start));
  const view = new DataView(bytes.buffer);
  for (let at = 3 * start, to = 0; at < 3 * end; at += 3, to += 13) {
    view.setUint8(to, 3);
    view.setInt32(to + 1, indices[triangles[at]], true);
    view.setInt32(to + 5, indices[triangles[at + 1]], true);
    view.setInt32(to + 9, indices[triangles[at + 2]], true);
  }
  return bytes;
};

const asciiVertices: Encoder = (
  { positions, normals, colors, confidence },
  start,
  end,
  { voxel, hasColor, hasConfidence },
) => {
  const decimals = decimalsFor(voxel);
  const out = new TextBuffer((end - start) * 6 * numberWidth(decimals));
  for (let at = 3 * start; at < 3 * end; at += 3) {
    out.triple(positions, at, decimals);
    out.text(' ');
    out.triple(normals, at, NORMAL_DECIMALS);
    if (hasColor) {
      out.text(' ');
      out.triple(colors, at, 0);
    }
    if (hasConfidence) {
      out.text(' ');
      out.fixed(confidence[at / 3] / 255, 3);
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
      await pour([heldVertices, heldFaces], sink, onBytes);
    },
  };
}
