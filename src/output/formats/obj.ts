// Wavefront OBJ. It has no counts up front, so each chunk goes out as it comes.
// A vertex is written just before the first face that uses it, so the text does not show where tiles were cut.

import { LAYERS, layerOf } from '../../mesh/layers.js';
import type { MeshChunk } from '../../mesh/patch.js';
import { type MeshWriter, NORMAL_DECIMALS, SIGNATURE, slices, type WriteContext } from './mesh-writer.js';
import { placeComments } from './placing.js';
import { decimalsFor, numberWidth, TextBuffer } from './text-buffer.js';

/** Room for a line that names a group. */
const GROUP_BYTES = 14;

/** `next` counts the vertices written: of this chunk, and of the whole mesh. A town also has the layer in hand. */
function encodeFaces(
  chunk: MeshChunk,
  start: number,
  end: number,
  decimals: number,
  next: { own: number; overall: number; layer?: number },
): Uint8Array {
  const { positions, normals, colors, cornerClasses: classes = colors, triangles, indices } = chunk;
  let highest = next.overall - 1;
  for (let at = 3 * start; at < 3 * end; at++) highest = Math.max(highest, indices[triangles[at]]);
  const out = new TextBuffer(
    (highest + 1 - next.overall) * 6 * numberWidth(decimals) + (end - start) * (4 * numberWidth(0) + GROUP_BYTES),
  );
  for (let at = 3 * start; at < 3 * end; at += 3) {
    const last = Math.max(indices[triangles[at]], indices[triangles[at + 1]], indices[triangles[at + 2]]);
    for (; next.overall <= last; next.overall++, next.own++) {
      out.text('v ');
      out.triple(positions, 3 * next.own, decimals);
      for (let part = 3 * next.own; colors.length > 0 && part < 3 * next.own + 3; part++) {
        out.text(' ');
        out.fixed(colors[part] / 255, 3);
      }
      out.text('\nvn ');
      out.triple(normals, 3 * next.own, NORMAL_DECIMALS);
      out.text('\n');
    }
    if (next.layer !== undefined) {
      const layer = layerOf(classes[triangles[at]], classes[triangles[at + 1]], classes[triangles[at + 2]]);
      if (layer !== next.layer) out.text(`g ${LAYERS[layer].name}\n`);
      next.layer = layer;
    }
    out.text('f');
    for (let corner = at; corner < at + 3; corner++) {
      const number = indices[triangles[corner]] + 1;
      out.text(' ');
      out.whole(number);
      out.text('//');
      out.whole(number);
    }
    out.text('\n');
  }
  return out.bytes;
}

export function objWriter(context: WriteContext): MeshWriter {
  const { sink, voxel } = context;
  // A backslash would continue the line.
  const header = [SIGNATURE, ...placeComments(context)].map((comment) => `# ${comment.replace(/\\+$/, '')}\n`).join('');
  const decimals = decimalsFor(voxel);
  const next = { own: 0, overall: 0, layer: context.hasLayers ? -1 : undefined };
  return {
    async add(chunk: MeshChunk): Promise<void> {
      if (next.overall === 0 && chunk.triangles.length > 0) await sink.write(new TextEncoder().encode(header));
      next.own = 0;
      for (const [start, end] of slices(chunk.triangles))
        await sink.write(encodeFaces(chunk, start, end, decimals, next));
    },
    async finish(): Promise<void> {},
  };
}
