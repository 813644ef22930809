// One mesh file.

import { Box3, BufferAttribute, Group, Matrix3, Matrix4, Mesh, type Object3D, Vector3 } from 'three';
import { OBJLoader } from 'three/addons/loaders/OBJLoader.js';
import { PLYLoader } from 'three/addons/loaders/PLYLoader.js';
import { STLLoader } from 'three/addons/loaders/STLLoader.js';
import type { MeshFormat } from '../protocol.js';
import { fetchBytes, parseGlb } from './loading.js';
import { parseBinaryPly } from './ply.js';
import { dress, type Layer, meshesIn, type Stage } from './stage.js';

/** Moves an OBJ's vertices to the origin, before the loader rounds them to float32. */
function nearOrigin(text: string): string {
  let first: number[] | undefined;
  return text.replace(/^v +(\S+) +(\S+) +(\S+)/gm, (_, ...found: string[]) => {
    const place = found.slice(0, 3).map(Number);
    first ??= place;
    return `v ${place.map((value, axis) => value - (first as number[])[axis]).join(' ')}`;
  });
}

function parsePly(bytes: ArrayBuffer): Object3D {
  const head = new TextDecoder('latin1').decode(bytes.slice(0, 1 << 20));
  if (!/^element face [1-9]/m.test(head))
    throw new Error('This PLY file has no faces. For points, run hermesh reconstruct first.');
  const quick = parseBinaryPly(bytes, head);
  if (quick) return new Mesh(quick);
  const loader = new PLYLoader();
  if (/^property \w+ confidence/m.test(head)) loader.setCustomPropertyNameMapping({ _confidence: ['confidence'] });
  const geometry = loader.parse(bytes).deleteAttribute('normal');
  const { array } = geometry.attributes.position;
  const near = Float32Array.from(array as Float64Array, (value, at) => value - array[at % 3]);
  geometry.setAttribute('position', new BufferAttribute(near, 3)).computeBoundingSphere();
  return new Mesh(geometry);
}

async function parse(format: MeshFormat, bytes: ArrayBuffer): Promise<{ object: Object3D; hasCrs?: boolean }> {
  if (format === 'glb') return parseGlb(bytes);
  if (format === 'stl') return { object: new Mesh(new STLLoader().parse(bytes)) };
  if (format === 'ply') return { object: parsePly(bytes) };
  return { object: new OBJLoader().parse(nearOrigin(new TextDecoder().decode(bytes))) };
}

export async function meshLayer(stage: Stage, format: MeshFormat, url: string, turn?: number[]): Promise<Layer> {
  const { object, hasCrs = false } = await parse(format, (await fetchBytes(url)) as ArrayBuffer);
  if (meshesIn(object).length === 0) throw new Error('This file has no faces.');
  dress(object);
  if (turn) object.applyMatrix4(new Matrix4().setFromMatrix3(new Matrix3().fromArray(turn).transpose()));
  const bounds = new Box3().setFromObject(object);
  const holder = new Group().add(object);
  holder.position.sub(bounds.getCenter(new Vector3()));
  stage.scene.add(holder);
  stage.setBounds(bounds.translate(holder.position));
  return { isLoading: false, inMetres: hasCrs };
}
