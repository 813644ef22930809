// Beside a dense scan the lattice must grow coarser by steps, so sparse points there lie in leaves that are too fine for
// them. Their surface is therefore made at the level that suits them, and sampled for each finer level in turn.

import { pointsAt } from '../core/batch.js';
import { MEASURE_NEED, UNDERLAY } from '../core/kernel-constants.js';
import type { StagedRecipe } from '../core/recipe.js';
import { release } from '../core/release.js';
import type { Places } from '../core/trait-map.js';
import { blockTask, storePoints } from '../engine/task.js';
import { segmentsOf, storeEachTile, withSegments } from '../engine/tiles.js';
import { ownPlaces } from '../field/gather.js';
import { type MeshInput, sampleWithRing } from '../field/mesh-tile.js';
import { fieldReach, marginWithRing, NARROW_RING } from '../field/reach.js';
import { vectorAt } from '../math/vectors.js';
import { verticesAsPoints } from './centres.js';
import type { Pass, Stage } from './stage.js';

const UNDERLAY_TILE = blockTask('underlayTile', async (input: MeshInput, context) => {
  const { vertices, measures: needs } = await sampleWithRing(
    context.kernel,
    { ...input, measure: MEASURE_NEED },
    NARROW_RING,
  );
  const isOwn = ownPlaces(input);
  const isKept = (vertex: number): boolean => needs[vertex] > 0 && isOwn(vectorAt(vertices.positions, vertex));
  const samples = pointsAt(verticesAsPoints(vertices, input), [...needs.keys()].filter(isKept));
  release(needs, ...Object.values(vertices));
  return storePoints(samples, context);
});

function passes({ settings, paint, hasClasses }: StagedRecipe, { map }: Places): Pass[] {
  const levels = map?.levels.filter((level) => map.regionOf(level, UNDERLAY)) ?? [];
  return levels.map((level) => ({
    stage: 'fill',
    voxel: settings.voxel,
    margin: marginWithRing(settings, NARROW_RING),
    reach: fieldReach(settings),
    ...{ map, level, roles: UNDERLAY },
    async run(job, points, pass) {
      const tiles = storeEachTile(job, points, pass, UNDERLAY_TILE, { settings, paint, hasClasses });
      return withSegments(points, await segmentsOf(tiles));
    },
  }));
}

export const underlayStage: Stage = { tasks: [UNDERLAY_TILE], passes };
