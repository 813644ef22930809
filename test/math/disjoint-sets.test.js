import { expect, test } from 'vitest';
import { DisjointSets } from '../../src/math/disjoint-sets.ts';
import { seeded } from '../support/shapes.js';

test.each([1, 2, 3])('sets and sides are those that relabelling every member gives, with seed %i', (seed) => {
  const random = seeded(seed);
  const sides = Array.from({ length: 200 }, () => Number(random() < 0.5));
  let labels = [...sides.keys()];
  const sets = new DisjointSets(sides.length);
  for (let step = 0; step < 170; step++) {
    const [a, b] = [0, 1].map(() => Math.floor(random() * sides.length));
    const [first, later] = [labels[a], labels[b]].sort((x, y) => x - y);
    expect(sets.join(a, b, sides[a] !== sides[b])).toBe(first === later ? -1 : later);
    labels = labels.map((label) => (label === later ? first : label));
  }
  expect(labels.map((_, member) => sets.rootOf(member))).toEqual(labels);
  expect([...sets.turned]).toEqual(labels.map((root, member) => sides[root] ^ sides[member]));
});
