import { expect, test } from 'vitest';
import { solveByCholesky, solveByQr } from '../../src/math/dense.ts';
import { quantile } from '../../src/math/statistics.ts';
import { planeNormal } from '../../src/math/vectors.ts';
import { direction, seeded, shuffled } from '../support/shapes.js';

const product = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);
const rowsOf = (count, width, random) =>
  Array.from({ length: count }, () => Array.from({ length: width }, () => random() - 0.5));
const near = (values) => values.map((value) => expect.closeTo(value, 8));

test.each([1, 4, 20])("Cholesky's method finds %i unknowns from the lower triangle alone", (size) => {
  const [wanted, ...factors] = rowsOf(size + 1, size + 5, seeded(size));
  const matrix = factors.map((a) => factors.map((b) => product(a, b)));
  const values = Float64Array.from(matrix, (row) => product(row, wanted));
  const lower = matrix.flatMap((row, at) => row.map((value, column) => (column > at ? Number.NaN : value)));
  solveByCholesky(Float64Array.from(lower), values, size);
  expect([...values]).toEqual(near(wanted.slice(0, size)));
});

test.each([1, 3, 10])('what least squares in %i unknowns leave is at right angles to every column', (unknowns) => {
  const [rows, found] = [rowsOf(30, unknowns + 1, seeded(unknowns)), new Float64Array(unknowns)];
  solveByQr(Float64Array.from(rows.flat()), rows.length, unknowns, found);
  const left = rows.map((row) => row[unknowns] - product(found, row));
  for (const column of found.keys())
    expect(
      product(
        left,
        rows.map((row) => row[column]),
      ),
    ).toBeCloseTo(0, 10);
});

test('an unknown that no row decides is 0', () => {
  const found = new Float64Array(2);
  solveByQr(Float64Array.of(1, 0, 3, 2, 0, 6, 3, 0, 9), 3, 2, found);
  expect([...found]).toEqual(near([3, 0]));
});

test('quantiles go by value and not by spelling', () => {
  const values = shuffled(Array.from({ length: 200 }, (_, at) => at - 50));
  expect([0, 0.5, 0.9].map((share) => quantile(values, share))).toEqual([-50, 50, 130]);
});

test('the normal of noisy places on a plane is found, whichever way it faces', () => {
  const random = seeded(1);
  for (const normal of [[1, 0, 0], [0, 0, 1], ...Array.from({ length: 50 }, () => direction(random))]) {
    const places = rowsOf(40, 3, random).map((place) => {
      const off = product(place, normal) + 0.002 * random();
      return place.map((value, axis) => 3 + value - off * normal[axis]);
    });
    expect(Math.abs(product(planeNormal(places), normal))).toBeCloseTo(1, 4);
  }
});
