// One tile of a project, as a mesh that can be drawn by itself.

import { joined } from '../core/bytes.js';
import { levelOf } from '../core/cells.js';
import { HermeshError, quote } from '../core/errors.js';
import type { Recipe } from '../core/recipe.js';
import { outOfBasis } from '../math/basis.js';
import type { MeshArrays } from '../mesh/arrays.js';
import { vertexArrays } from '../mesh/arrays.js';
import type { AttributeName } from '../mesh/attributes.js';
import { attributeArrays, attributesOf } from '../mesh/attributes.js';
import { Fragments } from '../mesh/fragments.js';
import { keptPart } from '../mesh/part.js';
import type { Part, Patch } from '../mesh/patch.js';
import { emptyPatch, unowned } from '../mesh/patch.js';
import { loadPatch } from './format/patch-file.js';
import type { Snapshot } from './format/snapshot.js';

/** Without the loose pieces that can be culled from this patch alone. */
export function partAlone(patch: Patch, level: number, recipe: Recipe): Part {
  const fragments = new Fragments(recipe);
  const verdict = fragments.add(patch, level);
  fragments.keepOpenPieces(verdict);
  return keptPart({ patch, keep: verdict.keep });
}

export async function tileArrays({ path, state }: Snapshot, id: string, asked: AttributeName[]): Promise<MeshArrays> {
  if (typeof id !== 'string' || !/^-?\d+,-?\d+(,-?\d+)?$/.test(id))
    throw new HermeshError('usage', `A tile's id is its column and row, such as "3,-1"; found ${quote(String(id))}.`);
  const { recipe } = state;
  const parts: Part[] = [emptyPatch()];
  let vertices = 0;
  for (const entry of state.patches.filter(({ cell }) => cell.join() === id)) {
    const part = partAlone(await loadPatch(path, entry), levelOf(entry.cell), recipe);
    parts.push({ ...part, triangles: part.triangles.map((corner) => corner + vertices) });
    vertices += part.positions.length / 3;
  }
  const column = <Name extends keyof Part>(name: Name): Part[Name] =>
    joined(parts.map((part) => part[name] as Uint8Array)) as Part[Name];
  const basis = state.fixed.conversion?.conversion.basis;
  const all = {
    positions: column('positions'),
    normals: column('normals'),
    ...attributeArrays((name) => column(name)),
    ...unowned(),
  };
  if (basis) outOfBasis(all, basis);
  return { ...vertexArrays(all, attributesOf(recipe, asked)), indices: column('triangles') };
}
