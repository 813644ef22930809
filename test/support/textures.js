import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { MeshoptDecoder } from 'meshoptimizer/decoder';
import { decodeJpeg } from '../../src/io/image-codecs.ts';
import { transformed } from './gltf.js';
import { faceNormal, mean } from './meshes.js';

const io = new NodeIO().registerExtensions(ALL_EXTENSIONS).registerDependencies({ 'meshopt.decoder': MeshoptDecoder });

/** For some triangles of a GLB: the Z-up place of the middle, the texel there, and how far the normal rises. */
export async function texelsOf(bytes) {
  await MeshoptDecoder.ready;
  const texels = [];
  for (const node of (await io.readBinary(new Uint8Array(bytes))).getRoot().listNodes()) {
    for (const primitive of node.getMesh().listPrimitives()) {
      const { width, height, data } = await decodeJpeg(primitive.getMaterial().getBaseColorTexture().getImage());
      const corners = primitive.getIndices().getArray();
      for (let first = 0; first < corners.length; first += corners.length > 9000 ? 21 : 3) {
        const rowsOf = (name) =>
          [0, 1, 2].map((corner) => primitive.getAttribute(name).getElement(corners[first + corner], []));
        const middleOf = (rows) => rows[0].map((value, part) => (value + rows[1][part] + rows[2][part]) / 3);
        const vertices = rowsOf('POSITION')
          .map((row) => transformed(node.getWorldMatrix(), row))
          .map(([x, y, z]) => [x, -z, y]);
        const [u, v] = middleOf(rowsOf('TEXCOORD_0'));
        const at = 4 * (Math.floor(v * height) * width + Math.floor(u * width));
        const normal = faceNormal({ vertices }, [0, 1, 2]);
        texels.push({
          place: middleOf(vertices),
          colour: data.subarray(at, at + 3),
          rise: normal[2] / Math.hypot(...normal),
        });
      }
    }
  }
  return texels;
}

export const [EAST, NORTH] = [500_000, 5_400_000];
export const colourAt = ([x, y]) => [128 + 100 * Math.sin((x - EAST) / 2), 128 + 100 * Math.cos((y - NORTH) / 3), 60];
export const scanOf = (rows) => ({
  positions: rows.flatMap((row) => row.slice(0, 3)),
  normals: rows.flatMap((row) => row.slice(3)),
  colors: rows.flatMap(colourAt),
});
export const errorOf = (texels, expected = colourAt) =>
  mean(texels, ({ place, colour }) => mean([0, 1, 2], (part) => Math.abs(colour[part] - expected(place)[part])));
