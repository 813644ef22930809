// A building as CityJSON: a solid with named surfaces, or a part for each of several.

import type { Building, Solid } from '../../../mesh/buildings.js';
import { measuresOf, withAttributes } from '../../../mesh/ownership.js';
import type { CityFeature } from './feature.js';
import type { Keys } from './keys.js';

const [GROUND, WALL] = [0, 1];

/** All walls share one surface. Each roof face has its own, for its slope. */
function geometryOf({ faces }: Solid, first: number): object[] {
  const surfaces: object[] = [{ type: 'GroundSurface' }, { type: 'WallSurface' }];
  const values = faces.map(({ kind, slope, azimuth }) => {
    if (kind === 'roof') return surfaces.push({ type: 'RoofSurface', slope, azimuth }) - 1;
    return kind === 'wall' ? WALL : GROUND;
  });
  const shell = faces.map(({ rings }) => rings.map((ring) => ring.map((vertex) => first + vertex)));
  return [{ type: 'Solid', lod: '2.2', boundaries: [shell], semantics: { surfaces, values: [values] } }];
}

export function buildingFeature(building: Building, keys: Keys): CityFeature {
  const { id, solids } = building;
  const key = keys.claim(id);
  const attributes = withAttributes({ ...(key !== id && { id }), ...measuresOf(building) }, building);
  const children = solids.length > 1 ? solids.map(() => keys.make(`${id}-part`)) : [];
  function objects(first: number): [string, object][] {
    if (children.length === 0) return [[key, { type: 'Building', attributes, geometry: geometryOf(solids[0], first) }]];
    let next = first;
    const parts = solids.map((solid, at): [string, object] => {
      const geometry = geometryOf(solid, next);
      next += solid.vertices.length / 3;
      return [children[at], { type: 'BuildingPart', parents: [key], geometry }];
    });
    return [[key, { type: 'Building', attributes, children }], ...parts];
  }
  return { vertices: solids.flatMap(({ vertices }) => vertices), triangles: 0, objects };
}
