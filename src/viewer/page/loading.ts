import { Group } from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';

export const gltfLoader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);

/** Undefined if it is not there. */
export async function fetchBytes(url: string): Promise<ArrayBuffer | undefined> {
  const response = await fetch(url);
  if (response.status === 404) return undefined;
  if (!response.ok) throw new Error(await response.text());
  return response.arrayBuffer();
}

/** The scene is turned from glTF's y up to z up. */
export async function parseGlb(bytes: ArrayBuffer): Promise<Group> {
  return new Group().add((await gltfLoader.parseAsync(bytes, '')).scene).rotateX(Math.PI / 2);
}
