// Follows a change of a project's points through the passes: it renews their summaries, and finds the cells to mesh again.

import { unionOf } from '../core/bounds.js';
import { CellSet } from '../core/cells.js';
import { scaleOf } from '../core/lattice.js';
import type { LevelMap } from '../core/level-map.js';
import type { Recipe } from '../core/recipe.js';
import { type Area, areaOf, intersectionOf, widened } from '../core/region.js';
import type { TraitMap } from '../core/trait-map.js';
import type { Renewal, Stock } from '../engine/cell-summary.js';
import type { Job } from '../engine/job.js';
import { CENSUS_SUMMARY, renewCensus } from '../levels/summary.js';
import { needsProbes } from '../places/choose-traits.js';
import { PROBES_SUMMARY, renewProbes } from '../places/summary.js';
import type { Pass } from '../stages/stage.js';
import type { FileEntry } from '../store/checked-files.js';
import { invalidatedBy, levelsOf, neededFor } from './margins.js';
import type { PointSupply, Route } from './passes.js';
import { routeOf, runPasses } from './passes.js';

export type Summaries = Record<string, FileEntry[]>;

/** A project in the middle of a change. */
export interface ChangingProject
  extends Pick<Renewal, 'side' | 'blobOf' | 'open' | 'destination' | 'before' | 'now' | 'origin'>,
    PointSupply {
  /** Where all its points lie. */
  footprint(): Promise<Area[]>;
}

export interface Renewed {
  summaries: Summaries;
  route: Route;
  /** Cells that may have surface now, and must be meshed. */
  cells: CellSet;
  /** Where every old patch is out of date too, whatever its level. Undefined stands for everywhere. */
  outdated?: Area[];
}

const NO_STOCK: Stock = { sources: [], segments: [] };

/** No surface lies outside this area, before the change or after it. The margins of a wide fill reach far more ground. */
function extentOf({ passes, meshPass }: Route, { before, now }: ChangingProject): Area {
  const lengthOf = ({ reach = 0, drift = 0, voxel, level, map }: Omit<Pass, 'run'>): number =>
    reach * voxel * scaleOf(level ?? map?.top ?? 0) + drift * scaleOf(map?.top ?? 0);
  const bounds = unionOf([...before.segments, ...now.segments].map((segment) => segment.bounds));
  return widened(
    areaOf(bounds),
    [...passes, meshPass].reduce((sum, pass) => sum + lengthOf(pass), 0),
  );
}

function cellsReachedBy(changed: Area[], route: Route, project: ChangingProject): CellSet {
  const [cells, extent] = [new CellSet(project.side), extentOf(route, project)];
  for (const { level, length, partsOf } of levelsOf(route.reaches[route.passes.length]))
    for (const area of changed)
      for (const part of partsOf(intersectionOf(widened(area, length), extent)))
        cells.addArea(part, route.meshPass.voxel, level);
  return cells;
}

/** Points have changed in the `areas`. Without `old` summaries, or if one is missing, all is made afresh. */
export async function renewSummaries(
  job: Job,
  recipe: Recipe,
  project: ChangingProject,
  areas: Area[],
  old: Summaries | undefined,
): Promise<Renewed> {
  const { levels, settings } = recipe;
  const summaries: Summaries = {};
  let everywhere: Promise<Area[]> | undefined;
  async function allAreas(): Promise<Area[]> {
    everywhere ??= project.before.segments.length > 0 ? project.footprint() : Promise.resolve([]);
    return [...areas, ...(await everywhere)];
  }
  const renewalOf = (
    entries: FileEntry[] | undefined,
    part: Pick<Renewal, 'changed' | 'reached' | 'withInput'>,
  ): Renewal =>
    entries ? { ...project, ...part, job, entries } : { ...project, ...part, job, entries: [], before: NO_STOCK };

  const withPoints: Renewal['withInput'] = async (region, use) => use(await project.pointsIn(region));
  let [map, remapped]: [LevelMap?, Area[]?] = [undefined, levels ? undefined : []];
  if (levels && project.now.segments.length > 0) {
    const entries = old?.[CENSUS_SUMMARY];
    const changed = entries ? areas : await allAreas();
    const renewal = renewalOf(entries, { changed, reached: changed, withInput: withPoints });
    ({ entries: summaries[CENSUS_SUMMARY], map, remapped } = await renewCensus(renewal, settings.voxel, levels));
    if (!entries) remapped = undefined;
  }

  let traits: TraitMap | undefined;
  if (needsProbes(recipe) && project.now.segments.length > 0) {
    const entries = remapped && old?.[PROBES_SUMMARY];
    const changed = entries && remapped ? [...areas, ...remapped] : await allAreas();
    const renewed = await renewProbes(
      renewalOf(entries, { changed, reached: changed, withInput: withPoints }),
      recipe,
      map,
    );
    [summaries[PROBES_SUMMARY], traits] = [renewed.entries, renewed.traits];
    remapped = entries && remapped && [...remapped, ...renewed.changed];
  }

  const route = await routeOf(recipe, { map, traits });
  const isKept = ({ summary }: Pass): boolean => !summary || old?.[summary.name] !== undefined;
  const outdated = old && route.passes.every(isKept) ? remapped : undefined;
  const supply: PointSupply = { ...project, kept: (name) => ({ ...project, entries: summaries[name] }) };
  let changed = outdated ? [...areas, ...outdated] : await allAreas();
  for (const [at, { summary }] of route.passes.entries()) {
    const reach = route.reaches[at];
    const reached = changed.map((area) => invalidatedBy(area, reach));
    const withInput: Renewal['withInput'] = async (region, use) => {
      const { points, own } = await runPasses(job, route, supply, neededFor(region, [reach]), at);
      return use(points).finally(() => job.discard(own));
    };
    const entries = summary && outdated && old?.[summary.name];
    const renewed =
      summary && changed.length > 0
        ? await summary.renew(renewalOf(entries, { changed, reached, withInput }))
        : undefined;
    if (summary) summaries[summary.name] = renewed?.entries ?? entries ?? [];
    changed = renewed?.changed ?? reached;
  }
  return { summaries, route, outdated, cells: cellsReachedBy(changed, route, project) };
}
