// A tree as one closed shape: rings of a trunk and a crown, between two poles.

import type { Corner } from '../../../math/rings.js';
import { CODE } from '../../../mesh/layers.js';
import { SECTORS, type Tree } from '../land/trees.js';
import type { Scale } from '../scale.js';
import type { Sketch } from './sketch.js';

/** A trunk's radius, as a share of the tree's height and at most of its crown's radius. */
const TRUNK = { ofHeight: 0.015, ofCrown: 0.3 };
const BARK = 0x2c3e55;
/** In metres: how far a trunk goes into the ground. */
const SUNK = 0.2;
/** A crown's rings: the share of its reach, and of the way from its bottom up to its shoulder. */
const RINGS = [
  { out: 0.7, up: 0.15 },
  { out: 1, up: 0.55 },
  { out: 0.72, up: 1 },
];

export function addTree(sketch: Sketch, tree: Tree, start: Corner, floor: number, scale: Scale): void {
  const { foot, bottom, top, radii, shoulders, colors } = tree;
  function vertexAt(sector: number, out: number, height: number, color: number, isSeen: boolean): number {
    const angle = (2 * Math.PI * sector) / SECTORS;
    const [x, y] = [start[0] + tree.x + out * Math.cos(angle), start[1] + tree.y + out * Math.sin(angle)];
    return sketch.addVertex([x, y, floor + height], { code: CODE.vegetation, color, isSeen });
  }
  const trunk = Math.min(TRUNK.ofHeight * (top - foot), TRUNK.ofCrown * Math.min(...radii));
  const lowest = Math.min(foot, bottom) - scale.of(SUNK);
  const rings = [
    ...[lowest, bottom].map((height) => radii.map((_, sector) => vertexAt(sector, trunk, height, BARK, false))),
    ...RINGS.map(({ out, up }) =>
      radii.map((radius, sector) =>
        vertexAt(sector, out * radius, bottom + up * (shoulders[sector] - bottom), colors[sector], up > 0.5),
      ),
    ),
  ];
  const [root, tip] = [vertexAt(0, 0, lowest, BARK, false), vertexAt(0, 0, top, colors[0], true)];
  for (let sector = 0, before = SECTORS - 1; sector < SECTORS; before = sector++) {
    sketch.addTriangle(root, rings[0][sector], rings[0][before]);
    for (let at = 1; at < rings.length; at++)
      sketch.addQuad(rings[at - 1][before], rings[at - 1][sector], rings[at][sector], rings[at][before]);
    sketch.addTriangle(rings[rings.length - 1][before], rings[rings.length - 1][sector], tip);
  }
}
