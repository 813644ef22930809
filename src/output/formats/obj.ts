// Wavefront OBJ. It has no counts up front, so each chunk goes out as it comes.
// A vertex is written just before the first face that uses it, so the text does not show where tiles were cut.

import { SIGNATURE, signatureOf } from '../../core/signature.js';
import { LAYERS, layerOf } from '../../mesh/layers.js';
import type { MeshChunk, Texture } from '../../mesh/patch.js';
import { numberUvs } from '../../mesh/shading.js';
import { type MeshWriter, NORMAL_DECIMALS, slices, type WriteContext } from './mesh-writer.js';
import { placeComments } from './placing.js';
import { decimalsFor, numberWidth, TextBuffer } from './text-buffer.js';

/** Room for a line that names a group. */
const GROUP_BYTES = 14;
const UV_DECIMALS = 6;

/** `next` counts the vertices written: of this chunk, and of the whole mesh. With layers, it also has the layer of the last face. */
function encodeFaces(
  chunk: MeshChunk,
  start: number,
  end: number,
  decimals: number,
  next: { own: number; overall: number; layer?: number },
  uvNumbers?: Float64Array,
): Uint8Array {
  const { positions, normals, cornerClasses: classes = [], triangles, indices } = chunk;
  const colors = chunk.texture ? [] : chunk.colors;
  let highest = next.overall - 1;
  for (let at = 3 * start; at < 3 * end; at++) highest = Math.max(highest, indices[triangles[at]]);
  const out = new TextBuffer(
    (highest + 1 - next.overall) * 6 * numberWidth(decimals) + (end - start) * (5 * numberWidth(0) + GROUP_BYTES),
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
      out.text('/');
      if (uvNumbers) out.whole(uvNumbers[corner]);
      out.text('/');
      out.whole(number);
    }
    out.text('\n');
  }
  return out.bytes;
}

/** OBJ counts rows from the bottom. */
function encodeUvs(uvs: Float32Array, corners: number[]): Uint8Array {
  const out = new TextBuffer(corners.length * (2 * UV_DECIMALS + 10));
  for (const corner of corners) {
    out.text('vt ');
    out.fixed(uvs[2 * corner], UV_DECIMALS);
    out.text(' ');
    out.fixed(1 - uvs[2 * corner + 1], UV_DECIMALS);
    out.text('\n');
  }
  return out.bytes;
}

export function objWriter(context: WriteContext): MeshWriter {
  const { sink, voxel } = context;
  const files = context.isTextured ? context.files : undefined;
  const materials: string[] = [];
  let uvCount = 0;

  /** Returns the number of each corner's place in it. */
  async function addTexture({ triangles }: MeshChunk, { uvs, image }: Texture): Promise<Float64Array> {
    const name = `${files?.stem}-${materials.length + 1}`;
    const { numbers, firsts } = numberUvs(triangles, uvs);
    materials.push(`newmtl ${name}\nKd 1 1 1\nmap_Kd ${name}.jpg\n`);
    await files?.putBeside(`${name}.jpg`, image);
    await sink.write(encodeUvs(uvs, firsts));
    await sink.write(new TextEncoder().encode(`usemtl ${name}\n`));
    const first = uvCount + 1;
    uvCount += firsts.length;
    return Float64Array.from(numbers, (number) => first + number);
  }
  // A backslash would continue the line.
  const header = [signatureOf(context), ...placeComments(context)]
    .map((comment) => `# ${comment.replace(/\\+$/, '')}\n`)
    .join('');
  const decimals = decimalsFor(voxel);
  const next = { own: 0, overall: 0, layer: context.hasLayers ? -1 : undefined };
  return {
    async add(chunk: MeshChunk): Promise<void> {
      if (next.overall === 0 && chunk.triangles.length > 0)
        await sink.write(new TextEncoder().encode(files ? `${header}mtllib ${files.stem}.mtl\n` : header));
      const uvNumbers = chunk.texture && (await addTexture(chunk, chunk.texture));
      next.own = 0;
      for (const [start, end] of slices(chunk.triangles))
        await sink.write(encodeFaces(chunk, start, end, decimals, next, uvNumbers));
    },
    finish: async () =>
      files?.putBeside(`${files.stem}.mtl`, new TextEncoder().encode(`# ${SIGNATURE}\n${materials.join('')}`)),
  };
}
