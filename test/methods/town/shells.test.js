// Any labels on any arrangement must give sound shells.

import { expect, test } from 'vitest';
import { trianglesOfFace } from '../../../src/methods/town/buildings/exterior.ts';
import { OUTSIDE, soundPartition } from '../../../src/methods/town/buildings/partition.ts';
import { shellOf } from '../../../src/methods/town/buildings/shell.ts';
import { topology, volume } from '../../support/meshes.js';
import { seeded } from '../../support/shapes.js';

const [ACROSS, STEP] = [4, 3000];

/** A chessboard of roofs, so that four meet at every inner corner. */
function bordersOfBoard() {
  const corners = Array.from({ length: (ACROSS + 1) ** 2 }, (_, at) => [
    STEP * (at % (ACROSS + 1)),
    STEP * Math.floor(at / (ACROSS + 1)),
  ]);
  const roofAt = (x, y) => (Math.min(x, y) < 0 || Math.max(x, y) >= ACROSS ? OUTSIDE : y * ACROSS + x);
  return corners.flatMap((from, at) => {
    const [x, y] = from.map((steps) => steps / STEP);
    const east = { from, to: corners[at + 1], left: roofAt(x, y), right: roofAt(x, y - 1) };
    const north = { from, to: corners[at + ACROSS + 1], left: roofAt(x - 1, y), right: roofAt(x, y) };
    return [east, north].filter(({ left, right }) => left !== right);
  });
}

test('roofs that touch at corners and cross along walls close a manifold shell of the right volume', () => {
  const random = seeded(5);
  for (let round = 0; round < 60; round++) {
    // Few heights and slopes, so that many roofs arrive level with each other.
    const pick = (...choices) => choices[Math.floor(random() * choices.length)];
    const planes = Array.from({ length: ACROSS ** 2 }, () => [
      pick(0, 0, 0.7, -0.7),
      pick(0, 0, 0.4),
      pick(5000, 5600, 9000),
    ]);
    function heightOf(roof, [x, y]) {
      if (roof === OUTSIDE) return 0;
      const [slopeX, slopeY, middle] = planes[roof];
      return (
        middle + slopeX * (x - STEP * ((roof % ACROSS) + 0.5)) + slopeY * (y - STEP * (Math.floor(roof / ACROSS) + 0.5))
      );
    }
    const shell = shellOf(soundPartition(bordersOfBoard(), new Set(), heightOf), heightOf);
    const vertices = [...new Set(shell.flatMap(({ rings }) => rings.flat()))];
    const corners = shell.flatMap((face) => trianglesOfFace(face).map((at) => vertices.indexOf(face.rings.flat()[at])));
    const mesh = {
      vertices,
      faces: Array.from({ length: corners.length / 3 }, (_, at) => corners.slice(3 * at, 3 * at + 3)),
    };
    expect(new Set(vertices.map(String)).size).toBe(vertices.length);
    expect(topology(mesh), `round ${round}`).toMatchObject({ components: 1, euler: 2, boundaryEdges: 0 });
    expect(volume(mesh) / planes.reduce((sum, [, , middle]) => sum + middle * STEP ** 2, 0)).toBeCloseTo(1, 2);
  }
});
