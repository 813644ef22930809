// Loads the WebAssembly kernel, whose source is in ./assembly.

import { readFile } from 'node:fs/promises';

/** Addresses are offsets into `memory`. */
export interface Kernel {
  memory: WebAssembly.Memory;
  setLattice(voxel: number, phase: number, support: number, widestSupport: number): void;
  setTile(lowX: number, lowY: number, lowZ: number, highX: number, highY: number, highZ: number): void;
  beginTile(arenaBytes: number, margin: number): void;
  takeLasting(bytes: number): number;
  gatherPoints(count: number, positions: number, doubles: boolean, normals: number): void;
  meshTile(): number;
  /** The field at a node of the last brick, counted from its apron's corner. */
  distanceAt(x: number, y: number, z: number): number;
}

/** The tile does not fit the kernel's memory. The kernel stays usable. */
export class OutOfRoom extends Error {}

export async function compileKernel(): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await readFile(new URL('./kernel.wasm', import.meta.url)));
}

export function startKernel(module: WebAssembly.Module): Kernel {
  function outOfRoom(): never {
    throw new OutOfRoom();
  }
  return new WebAssembly.Instance(module, { arena: { outOfRoom } }).exports as unknown as Kernel;
}
