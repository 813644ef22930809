// Reads GLB and 3D Tiles through other people's code.

import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import validator from 'gltf-validator';
import { MeshoptDecoder } from 'meshoptimizer/decoder';
import { expect } from 'vitest';

const io = new NodeIO().registerExtensions(ALL_EXTENSIONS).registerDependencies({ 'meshopt.decoder': MeshoptDecoder });

export function transformed(matrix, [x, y, z]) {
  return [0, 1, 2].map((row) => matrix[row] * x + matrix[4 + row] * y + matrix[8 + row] * z + matrix[12 + row]);
}

async function expectValid(bytes) {
  const { issues } = await validator.validateBytes(new Uint8Array(bytes));
  expect(issues.messages.filter(({ severity }) => severity < 2)).toEqual([]);
}

/** Validates it, and unpacked too. Vertices are Z-up rows of position, normal and any colour and confidence. */
export async function readGlb(bytes) {
  await expectValid(bytes);
  await MeshoptDecoder.ready;
  const document = await io.readBinary(new Uint8Array(bytes));
  const root = document.getRoot();
  const compression = root.listExtensionsUsed().find(({ extensionName }) => extensionName.includes('meshopt'));
  compression?.dispose();
  if (compression) await expectValid(await io.writeBinary(document));
  const zUp = ([x, y, z]) => [x, -z, y];
  const mesh = { vertices: [], faces: [], extras: root.getAsset().extras, isCompressed: Boolean(compression) };
  const primitivesOf = (node) =>
    node
      .getMesh()
      ?.listPrimitives()
      .map((each) => [each, node.getWorldMatrix()]) ?? [];
  for (const [primitive, matrix] of root.listNodes().flatMap(primitivesOf)) {
    const [first, corners] = [mesh.vertices.length, primitive.getIndices().getArray()];
    for (let at = 0; at < corners.length; at += 3)
      mesh.faces.push([0, 1, 2].map((corner) => first + corners[at + corner]));
    for (let vertex = 0; vertex < primitive.getAttribute('POSITION').getCount(); vertex++) {
      const [position, normal, ...rest] = ['POSITION', 'NORMAL', 'COLOR_0', '_CONFIDENCE'].map(
        (name) => primitive.getAttribute(name)?.getElement(vertex, []) ?? [],
      );
      mesh.vertices.push([...zUp(transformed(matrix, position)), ...zUp(normal), ...rest.flat()]);
    }
  }
  return mesh;
}

const TILE_KEYS = ['boundingVolume', 'geometricError', 'refine', 'transform', 'content', 'children'];

function holds(box, place) {
  return place.every((value, axis) => Math.abs(value - box[axis]) <= box[3 + 4 * axis]);
}

async function readTile(tile, path) {
  const {
    boundingVolume: { box },
    geometricError: error,
    content,
    children = [],
  } = tile;
  expect(Object.keys(tile).filter((key) => !TILE_KEYS.includes(key))).toEqual([]);
  expect([box.length, box.every(Number.isFinite), [4, 5, 6, 8, 9, 10].some((at) => box[at]), error >= 0]).toEqual([
    12,
    true,
    false,
    true,
  ]);
  expect(tile.children).not.toEqual([]);
  const file = join(dirname(path), decodeURIComponent(content.uri));
  if (file.endsWith('.json')) {
    const { root } = await readTileset(file);
    expect([children, root.box, root.error]).toEqual([[], box, error]);
    return { ...root, isExternal: true };
  }
  const mesh = await readGlb(readFileSync(file));
  expect(mesh.vertices.filter((vertex) => !holds(box, vertex.slice(0, 3)))).toEqual([]);
  const node = { box, error, file, mesh, children: [] };
  for (const child of children) node.children.push(await readTile(child, path));
  for (const child of node.children) {
    const corners = [-1, 1].map((side) => [0, 1, 2].map((axis) => child.box[axis] + side * child.box[3 + 4 * axis]));
    expect([corners.every((corner) => holds(box, corner)), child.error <= error]).toEqual([true, true]);
  }
  return node;
}

/** Asserts what 3D Tiles 1.1 asks, and that content lies in its box and children in their parents. */
export async function readTileset(path) {
  const { asset, geometricError, root, ...rest } = JSON.parse(readFileSync(path));
  expect([asset.version, root.refine, geometricError >= root.geometricError, rest]).toEqual([
    '1.1',
    'REPLACE',
    true,
    {},
  ]);
  return { transform: root.transform, root: await readTile(root, path) };
}

export function nodesOf(node) {
  return [node, ...node.children.flatMap(nodesOf)];
}

export function leavesOf(node) {
  return nodesOf(node).filter(({ children }) => children.length === 0);
}
