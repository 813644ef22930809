// Solves the sides of all groups of normals. A first round joins and judges them by contacts and the sky. That shows where
// the scan was seen from, and a second round joins them again with the votes of those views.

import type { Vector } from '../../core/bounds.js';
import type { StagedRecipe } from '../../core/recipe.js';
import { linksAcrossLevels } from './across-levels.js';
import { keysOfGraph, splitByBrick } from './brick-graphs.js';
import { type GroupGraph, joinGroups, listEdges, SUMS, VOTES_OF_SKY } from './group-graph.js';
import { judgeComponents } from './judge-components.js';
import { skyVotes } from './open-sky.js';
import { rodVotes } from './rods.js';
import { Scene } from './scene.js';
import { sitesOf } from './sites.js';
import { stationVotes } from './station-votes.js';
import { bricksWithSurfels } from './surfels.js';
import { viewVotes } from './viewpoints.js';

/** For each centre. The view of a whole brick then outweighs its contacts. */
const VOTES_OF_VIEW = 100;

function solveSite(given: GroupGraph[], recipe: StagedRecipe, origin: Vector): Uint8Array[] {
  // How the levels' tiles take turns depends on their sizes.
  const tiles = given.toSorted((a, b) => b.level - a.level);
  const bricks = bricksWithSurfels(tiles);
  const [sky, links] = [skyVotes(bricks), linksAcrossLevels(bricks)];
  const first = joinGroups(tiles, sky, links, VOTES_OF_SKY);
  const scene = new Scene(bricks, first);
  function fromViewpoints(): Map<number, number> {
    const sides = judgeComponents(tiles, first, scene, recipe);
    const views = viewVotes(scene, (disc) => sides.get(scene.components[disc]) ?? 1);
    return new Map([...views, ...rodVotes(tiles, listEdges(tiles, first.starts, links), recipe.settings.voxel)]);
  }
  const viewed = stationVotes(tiles, scene, recipe.settings.voxel, origin) ?? fromViewpoints();
  // The sky is only a guess at where the scan was seen from, so beside the views it keeps its own, lower weight.
  const faint = [...sky].map(([group, votes]): [number, number] => [group, (votes * VOTES_OF_SKY) / VOTES_OF_VIEW]);
  const joined = joinGroups(
    tiles,
    new Map([...faint, ...[...viewed].filter(([, votes]) => votes !== 0)]),
    links,
    VOTES_OF_VIEW,
  );
  const { starts, roots, turned } = joined;
  const sides = judgeComponents(tiles, joined, new Scene(bricks, joined), recipe, viewed);
  const firstGroups = new Map(tiles.map((tile, rank) => [tile, starts[rank]]));
  return given.map((tile) => {
    const first = firstGroups.get(tile) as number;
    const flipOf = (group: number): number => Number(sides.get(roots[group]) === -1) ^ turned[group];
    return new Uint8Array(tile.sums.length / SUMS.length + 1).map((_, number) => number && flipOf(first + number - 1));
  });
}

/** For each tile, a 1 at each group number whose normals are to be turned round. Each level's tiles come in brick order. */
export function solveFlips(tiles: GroupGraph[], recipe: StagedRecipe, origin: Vector): Uint8Array[] {
  const sites = sitesOf(tiles.flatMap(keysOfGraph));
  if (sites.length <= 1) return solveSite(tiles, recipe, origin);
  const parts = tiles.map(splitByBrick);
  const bricks = parts.flat();
  const flips = new Map<GroupGraph, Uint8Array>();
  for (const own of sites.map((site) => site.map((at) => bricks[at])))
    for (const [at, found] of solveSite(own, recipe, origin).entries()) flips.set(own[at], found.subarray(1));
  return parts.map((part) => Uint8Array.from([0, ...part.flatMap((brick) => [...(flips.get(brick) as Uint8Array)])]));
}
