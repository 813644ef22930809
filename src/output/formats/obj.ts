// Wavefront OBJ. It has no counts up front, so each chunk goes out as it comes.
// A vertex is written just before the first face that uses it, so the text does not show where tiles were cut.
// An object runs on until the next, so the faces of buildings wait until all else is written.

import { joined } from '../../core/bytes.js';
import { SIGNATURE, signatureOf } from '../../core/signature.js';
import { decodeBuildings } from '../../mesh/buildings.js';
import { LAYERS, layerOf } from '../../mesh/layers.js';
import { ownerAmong } from '../../mesh/ownership.js';
import type { MeshChunk, Texture } from '../../mesh/patch.js';
import { numberUvs } from '../../mesh/shading.js';
import {
  drainSpools,
  type MeshWriter,
  NORMAL_DECIMALS,
  type OnBytes,
  slices,
  type WriteContext,
} from './mesh-writer.js';
import { placeComments } from './placing.js';
import { decimalsFor, numberWidth, TextBuffer } from './text-buffer.js';

/** Room for a line that names a group. */
const GROUP_BYTES = 14;
const FACE_BYTES = 5 * numberWidth(0);
const UV_DECIMALS = 6;

function writeFace(out: TextBuffer, { triangles, indices }: MeshChunk, first: number, uvNumbers?: Float64Array): void {
  out.text('f');
  for (let corner = first; corner < first + 3; corner++) {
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

/** For each triangle, the number of its building or 0. Empty if the chunk has no buildings. */
function ownersOfFaces({ owners, buildings, cornerClasses: classes, triangles }: MeshChunk): Uint32Array {
  if (buildings.length === 0 || !classes) return new Uint32Array(0);
  const owned = { owners, classes };
  return new Uint32Array(triangles.length / 3).map((_, face) =>
    ownerAmong(owned, triangles[3 * face], triangles[3 * face + 1], triangles[3 * face + 2]),
  );
}

/** An object for each building. `material` is the line that chooses the chunk's texture. */
function encodeBuildings(
  chunk: MeshChunk,
  owners: Uint32Array,
  material: string,
  uvNumbers?: Float64Array,
): Uint8Array {
  const faces = new Map<number, number[]>();
  for (const [face, owner] of owners.entries()) {
    if (owner > 0 && !faces.get(owner)?.push(face)) faces.set(owner, [face]);
  }
  const buildings = decodeBuildings(chunk.buildings);
  const texts = [...faces].flatMap(([owner, own]) => {
    // These would end the name, or continue its line.
    const name = buildings.get(owner)?.id.replace(/[\s\p{Cc}\\#]/gu, '_') || 'building';
    const out = new TextBuffer(own.length * FACE_BYTES);
    for (const face of own) writeFace(out, chunk, 3 * face, uvNumbers);
    return [new TextEncoder().encode(`o ${name}\ng building\n${material}`), out.bytes];
  });
  return joined([new Uint8Array(0), ...texts]);
}

/**
 * All but the faces of buildings. `next` counts the vertices written: of this chunk, and of the whole mesh. With layers, it
 * also has the layer of the last face.
 */
function encodeFaces(
  chunk: MeshChunk,
  owners: Uint32Array,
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
    (highest + 1 - next.overall) * 6 * numberWidth(decimals) + (end - start) * (FACE_BYTES + GROUP_BYTES),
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
    if (owners.length > 0 && owners[at / 3] > 0) continue;
    if (next.layer !== undefined) {
      const layer = layerOf(classes[triangles[at]], classes[triangles[at + 1]], classes[triangles[at + 2]]);
      if (layer !== next.layer) out.text(`g ${LAYERS[layer].name}\n`);
      next.layer = layer;
    }
    writeFace(out, chunk, at, uvNumbers);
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
  const heldBuildings = context.spool('buildings');
  let uvCount = 0;
  let material = '';

  /** Returns the number of each corner's place in it. */
  async function addTexture({ triangles }: MeshChunk, { uvs, image }: Texture): Promise<Float64Array> {
    const name = `${files?.stem}-${materials.length + 1}`;
    const { numbers, firsts } = numberUvs(triangles, uvs);
    materials.push(`newmtl ${name}\nKd 1 1 1\nmap_Kd ${name}.jpg\n`);
    await files?.putBeside(`${name}.jpg`, image);
    await sink.write(encodeUvs(uvs, firsts));
    material = `usemtl ${name}\n`;
    await sink.write(new TextEncoder().encode(material));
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
      const owners = ownersOfFaces(chunk);
      next.own = 0;
      for (const [start, end] of slices(chunk.triangles))
        await sink.write(encodeFaces(chunk, owners, start, end, decimals, next, uvNumbers));
      if (owners.some(Boolean)) await heldBuildings.push(encodeBuildings(chunk, owners, material, uvNumbers));
    },
    async finish(onBytes: OnBytes): Promise<void> {
      await drainSpools([heldBuildings], sink, onBytes);
      await files?.putBeside(`${files.stem}.mtl`, new TextEncoder().encode(`# ${SIGNATURE}\n${materials.join('')}`));
    },
  };
}
