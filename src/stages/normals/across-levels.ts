// A tile's groups vote only on those of their own level. Where levels meet, surfels that continue each other vote instead.

import type { Vector } from '../../core/bounds.js';
import { type BrickKey, BrickTable } from '../../core/brick-table.js';
import { BRICK, scaleOf } from '../../core/lattice.js';
import { dot } from '../../math/vectors.js';
import type { GroupLink } from './group-graph.js';
import { SURFEL_CUBE, type Surfel, type SurfelBrick, surfelsIn } from './surfels.js';

/** In the coarser one's voxels: how far apart two surfels may lie, and how far off each other's planes. */
const REACH = 1.1 * SURFEL_CUBE;
const OFF_PLANE = 1;
/** The least cosine between their normals, either way round. */
const PARALLEL = 0.85;
/** For each of the smaller one's centres. Two full surfels then say about as much as their centres would within a level. */
const VOTES_OF_CENTRE = 24;

function votesBetween(fine: Surfel, coarse: Surfel): number {
  const scale = scaleOf(coarse.level);
  const offset: Vector = [
    fine.place[0] - coarse.place[0],
    fine.place[1] - coarse.place[1],
    fine.place[2] - coarse.place[2],
  ];
  const cosine = dot(fine.normal, coarse.normal);
  if (Math.abs(cosine) < PARALLEL || dot(offset, offset) > (REACH * scale) ** 2) return 0;
  const rise = Math.abs(dot(offset, fine.normal) + Math.sign(cosine) * dot(offset, coarse.normal)) / 2;
  return rise > OFF_PLANE * scale ? 0 : Math.round(VOTES_OF_CENTRE * cosine * Math.min(fine.centres, coarse.centres));
}

/** The bricks of a coarser level that lie within reach. */
function* bricksNear(key: BrickKey, level: number): Generator<BrickKey> {
  const [width, share] = [2 ** (level - key[0]), SURFEL_CUBE / BRICK];
  const [low, high] = [0, 1].map((end) =>
    key.map((place) => Math.floor((place + end) / width + (end ? share - 1e-3 : -share))),
  );
  for (let z = low[3]; z <= high[3]; z++)
    for (let y = low[2]; y <= high[2]; y++) for (let x = low[1]; x <= high[1]; x++) yield [level, x, y, z];
}

/** The coarsest bricks come first. */
export function linksAcrossLevels(bricks: SurfelBrick[]): GroupLink[] {
  const top = bricks[0]?.key[0];
  if (top === bricks.at(-1)?.key[0]) return [];
  const table = new BrickTable(0);
  for (const { key } of bricks) table.add(key);
  const links: GroupLink[] = [];
  for (const brick of bricks) {
    const near: SurfelBrick[] = [];
    for (let level = brick.key[0] + 1; level <= top; level++)
      for (const key of bricksNear(brick.key, level)) if (table.find(key) >= 0) near.push(bricks[table.find(key)]);
    if (near.length === 0) continue;
    const coarser = surfelsIn(near);
    for (const fine of surfelsIn([brick])) {
      for (const coarse of coarser) {
        const votes = votesBetween(fine, coarse);
        if (votes !== 0) links.push([fine.group, coarse.group, votes]);
      }
    }
  }
  return links;
}
