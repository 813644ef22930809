// What the methods that hold all points share: orient ▶ fit a field ▶ grow its surface

import { padded } from '../../core/bounds.js';
import { HermeshError } from '../../core/errors.js';
import type { Choice, Recipe, StagedRecipe } from '../../core/recipe.js';
import { counted, rounded } from '../../core/wording.js';
import type { Job } from '../../engine/job.js';
import type { AnyTask } from '../../engine/task.js';
import type { Points } from '../../engine/tiles.js';
import { usesClasses } from '../../field/paint.js';
import type { MeshSource, MeshSupply, MeshWants, MethodDetails } from '../../mesh/source.js';
import { orientedPoints } from '../../stages/normals/oriented-points.js';
import { chooseImplicitLengths, domainPadding } from '../../survey/choose-method-settings.js';
import { chooseStages } from '../../survey/choose-recipe.js';
import { meshInfoOf, pointsOf, type Scan } from '../../survey/scan.js';
import type { WholeMethod } from '../method.js';
import { cloudOf, type HeldPoints } from './cloud.js';
import type { GrowthTask } from './grow.js';
import { Growth } from './growth.js';

const LEAST_POINTS = 4;

export interface Fitted<Model> {
  model: Model;
  details: MethodDetails;
  /** If the method has one. In the cloud's basis, as is the `spacing` that it is given. */
  support?: number;
  /** If it left points out. */
  cloud?: HeldPoints;
}

interface HeldRecipe extends Recipe {
  /** Normals are found at the scale of the points, whatever that of the mesh. */
  normals: StagedRecipe;
}

async function choose(job: Job, scan: Scan): Promise<Choice<HeldRecipe>> {
  const { orient, sensor, method = '' } = job.options;
  const lengths = chooseImplicitLengths(scan, job.options);
  const { recipe: normals, note } = await chooseStages(job, scan, { orient, sensor }, method);
  const { paint, hasClasses } = normals;
  return {
    recipe: { method, settings: { ...lengths, orient: normals.settings.orient }, paint, hasClasses, normals },
    note,
  };
}

async function gather(job: Job, points: Points, recipe: StagedRecipe): Promise<HeldPoints> {
  const { count } = points;
  const positions = new Float64Array(3 * count);
  const normals = new Float32Array(3 * count);
  const colors = new Uint8Array(recipe.paint ? 3 * count : 0);
  const marks = new Uint8Array(count);
  const classes = new Uint8Array(usesClasses(recipe) ? count : 0);
  let done = 0;
  for await (const chunk of orientedPoints(job, points, recipe)) {
    positions.set(chunk.positions, 3 * done);
    normals.set(chunk.normals, 3 * done);
    if (recipe.paint) colors.set(chunk.colors, 3 * done);
    if (classes.length > 0) classes.set(chunk.classes, done);
    marks.set(chunk.marks, done);
    done += chunk.marks.length;
  }
  const cloud = cloudOf(positions, { normals, colors, classes, marks });
  if (cloud.count < LEAST_POINTS)
    throw new HermeshError(
      'input',
      `--method ${job.options.method} needs ${LEAST_POINTS} different points; found ${counted(cloud.count, 'point')}.`,
    );
  return cloud;
}

type Solver<Model> = (job: Job, cloud: HeldPoints, spacing: number) => Promise<Fitted<Model>>;

/** `tasks` are those that `solve` runs. */
export function heldMethod<Model>(solve: Solver<Model>, grow: GrowthTask<Model>, tasks: AnyTask[]): WholeMethod {
  async function meshWhole(job: Job, scan: Scan, recipe: HeldRecipe, wants: MeshWants): Promise<MeshSource> {
    const settings = { ...recipe.settings };
    const domain = padded(scan.index.bounds, domainPadding(scan.index.bounds));

    async function start(): Promise<MeshSupply> {
      const all = await gather(job, pointsOf(scan), recipe.normals);
      job.clock.enter('solve');
      const { model, details, support, cloud = all } = await solve(job, all, scan.spacing / all.scale);
      if (support) settings.support = job.options.support ?? rounded(support * cloud.scale, 4);
      const growth = new Growth(job, grow, {
        model,
        cloud,
        domain,
        voxel: settings.voxel,
        paint: recipe.paint,
        confidentWithin: wants.attributes.includes('confidence') ? recipe.settings.support : undefined,
      });
      await growth.run();
      return {
        patches: growth.patches(),
        isWhole: true,
        scanned: async () => ({ points: pointsOf(scan) }),
        details: { name: recipe.method, ...details, evaluations: growth.evaluations },
      };
    }
    return { info: { ...meshInfoOf(scan, { ...recipe, settings }), extent: domain }, start };
  }

  return { tasks: [...tasks, grow], choose, meshWhole };
}
