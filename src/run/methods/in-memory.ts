// What the methods that hold all points share: orient ▶ fit a field ▶ grow its surface

import { padded } from '../../core/bounds.js';
import { HermeshError } from '../../core/errors.js';
import { counted, rounded } from '../../core/wording.js';
import { type Cloud, cloudOf } from '../../methods/implicit/cloud.js';
import type { Model } from '../../methods/implicit/fields.js';
import { chooseImplicitLengths, domainPadding } from '../../prepare/choose-method-settings.js';
import type { Recipe } from '../../prepare/recipe.js';
import type { MethodDetails, Outputs, Summary } from '../deliver.js';
import type { Job } from '../job.js';
import type { Scan } from '../load.js';
import { orientedPoints } from '../oriented-points.js';
import { prepare, subjectOf } from '../prepare.js';
import { reportOf } from '../report.js';
import type { Points } from '../tiles.js';
import { Growth } from './growth.js';

const LEAST_POINTS = 4;

export interface Fitted {
  model: Model;
  details: MethodDetails;
  /** If the method has one. In the cloud's frame, as is the `spacing` that it is given. */
  support?: number;
  /** If it left points out. */
  cloud?: Cloud;
}

async function gather(job: Job, points: Points, recipe: Recipe): Promise<Cloud> {
  const { count } = points;
  const positions = new Float64Array(3 * count);
  const [normals, colors, marks] = [
    new Float32Array(3 * count),
    new Uint8Array(recipe.paint ? 3 * count : 0),
    new Uint8Array(count),
  ];
  let done = 0;
  for await (const chunk of orientedPoints(job, points, recipe)) {
    positions.set(chunk.positions, 3 * done);
    normals.set(chunk.normals, 3 * done);
    if (recipe.paint) colors.set(chunk.colors, 3 * done);
    marks.set(chunk.marks, done);
    done += chunk.marks.length;
  }
  const cloud = cloudOf(positions, { normals, colors, marks });
  if (cloud.count < LEAST_POINTS)
    throw new HermeshError(
      'input',
      `--method ${job.options.method} needs ${LEAST_POINTS} different points; found ${counted(cloud.count, 'point')}.`,
    );
  return cloud;
}

export async function meshInMemory(
  job: Job,
  scan: Scan,
  outputs: Outputs,
  solve: (job: Job, cloud: Cloud, spacing: number) => Promise<Fitted>,
): Promise<Summary> {
  const { options } = job;
  const lengths = chooseImplicitLengths(scan, options);
  // Normals are found at the scale of the points, whatever that of the mesh.
  const {
    points,
    subject: { recipe },
  } = await prepare(job, scan, { orient: options.orient, sensor: options.sensor });
  const settings = { ...lengths, orient: recipe.settings.orient };
  const domain = padded(scan.index.bounds, domainPadding(scan.index.bounds));
  const subject = { ...subjectOf(scan, { ...recipe, settings }), extent: domain };
  outputs.expect(subject);

  const all = await gather(job, points, recipe);
  const { model, details, support, cloud = all } = await solve(job, all, scan.spacing / all.scale);
  if (support) settings.support = options.support ?? rounded(support * cloud.scale, 4);
  const growth = new Growth(job, {
    model,
    cloud,
    domain,
    voxel: settings.voxel,
    confidentWithin: outputs.orders.some(({ hasConfidence }) => hasConfidence) ? lengths.support : undefined,
    measuredWithin: options.report ? settings.support : undefined,
  });
  await growth.run();
  const summary = await outputs.deliver(subject, {
    patches: growth.patches(),
    isWhole: true,
    measureFit: async (fragments) => reportOf(growth.distanceBins(), cloud.count, settings, fragments),
  });
  return { ...summary, method: { name: options.method as string, ...details, evaluations: growth.evaluations } };
}
