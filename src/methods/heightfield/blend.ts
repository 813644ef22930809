// Shepard's blend of the local fits: F = Σ Wₖ Rₖ / Σ Wₖ, with Wₖ = ((rₖ − d)₊ / (rₖ d))².
// Wₖ is infinite at its site, so F passes through the data if the fits do.

import { forEachRowIn, type Sheet } from '../sheet.js';
import type { Gaps } from './gaps.js';
import { INTERPOLATED_SITES, LEAST_SQUARES_SITES, LocalFit } from './local-fit.js';
import type { HeightRecipe } from './recipe.js';
import type { Sites } from './sites.js';
import { Stencils } from './stencil.js';

/** A site's neighbours are sought within this many supports. */
const REACH_IN_SUPPORTS = 2;
const GAP_IN_SPACINGS = 0.5;
/** Nodes beyond a sheet's own that its normals and borders look at. */
const APRON = 2;
/** Keeps a weight finite. */
const NEAREST = 1e-9;

export function blendMargin(support: number): number {
  return Math.ceil((1 + REACH_IN_SUPPORTS) * support) + APRON + 1;
}

/** The height of each node within the apron that has a nearest site. */
export function blendHeights(
  sheet: Sheet,
  sites: Sites,
  { nearest }: Gaps,
  { rbf, interpolates, settings, spacing }: HeightRecipe,
): Float64Array {
  const support = settings.support / settings.voxel;
  const { columns, rows, margin } = sheet;
  const [sums, totals, fallbacks] = [0, 1, 2].map(() => new Float64Array(columns * rows));
  const [stencils, local] = [new Stencils(sites, sheet), new LocalFit(rbf)];
  const rule = {
    size: interpolates ? INTERPOLATED_SITES : LEAST_SQUARES_SITES,
    reach: REACH_IN_SUPPORTS * support,
    leastGap: GAP_IN_SPACINGS * Math.max(spacing, 0.7),
    gapShare: 0,
  };
  let [site, x, y, radius] = [0, 0.5, 0.5, 0.5];
  function add(row: number, first: number, last: number): void {
    for (let column = first, node = row * columns + first; column <= last; column++, node++) {
      const square = (column - x) ** 2 + (row - y) ** 2;
      if (square < radius * radius) {
        const distance = Math.max(NEAREST, Math.sqrt(square));
        const weight = ((radius - distance) / (radius * distance)) ** 2;
        sums[node] += weight * local.heightAt(column - x, row - y);
        totals[node] += weight;
      } else if (nearest[node] === site) {
        fallbacks[node] = local.heightAt(column - x, row - y);
      }
    }
  }
  const edge = margin - APRON - support;
  for (; site < sites.x.length; site++) {
    [x, y] = [sites.x[site], sites.y[site]];
    if (x < edge || y < edge || x > columns - 1 - edge || y > rows - 1 - edge) continue;
    local.fit(sites, stencils.choose(x, y, rule), x, y, interpolates);
    radius = Math.min(support, local.radius || support);
    forEachRowIn(sheet, x, y, support, add);
  }
  return sums.map((sum, node) => (totals[node] > 0 ? sum / totals[node] : fallbacks[node]));
}
