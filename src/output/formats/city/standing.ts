import { HermeshError } from '../../../core/errors.js';
import { type Building, decodeBuildings } from '../../../mesh/buildings.js';
import { BUILDING_CLASS, ownerAmong } from '../../../mesh/ownership.js';
import type { Part } from '../../../mesh/patch.js';

/** The buildings that have a triangle in the part, each whole however it was cut. A foot alone may be the ground's. */
export function buildingsStandingIn(part: Part): Building[] {
  const { triangles, owners, classes } = part;
  if (owners.length === 0 && classes.includes(BUILDING_CLASS))
    throw new HermeshError(
      'input',
      'An earlier release meshed this project, and kept no record of its buildings. The next hermesh add meshes it again.',
    );
  const standing = new Set<number>();
  for (let at = 0; at < triangles.length; at += 3)
    standing.add(ownerAmong(part, triangles[at], triangles[at + 1], triangles[at + 2]));
  return [...decodeBuildings(part.buildings)].flatMap(([owner, building]) => (standing.has(owner) ? building : []));
}
