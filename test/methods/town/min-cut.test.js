import { expect, test } from 'vitest';
import { MinCut } from '../../../src/methods/town/buildings/min-cut.ts';
import { seeded } from '../../support/shapes.js';

test('the cut costs as little as the best of all choices', () => {
  const [random, members] = [seeded(1), 8];
  const cut = new MinCut(members, 40);
  for (let round = 0; round < 200; round++) {
    const costs = Array.from({ length: members }, () => 2 * random() - 1);
    const links = Array.from({ length: 20 }, () =>
      [random(), random()].map((at) => Math.floor(members * at)).concat(random() / 2),
    );
    const costOf = (isChosen) =>
      costs.reduce((sum, cost, member) => sum + cost * isChosen(member), 0) +
      links.reduce((sum, [from, to, cost]) => sum + cost * (isChosen(to) && !isChosen(from)), 0);
    cut.costs.set(costs);
    cut.begin(members);
    for (const link of links) cut.link(...link);
    cut.solve();
    const least = Math.min(
      ...Array.from({ length: 1 << members }, (_, bits) => costOf((member) => (bits >> member) & 1)),
    );
    expect(costOf((member) => cut.isChosen(member))).toBeCloseTo(least, 4);
  }
});
