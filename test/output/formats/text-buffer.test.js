import { expect, test } from 'vitest';
import { numberWidth, TextBuffer } from '../../../src/output/formats/text-buffer.ts';
import { seeded } from '../../support/shapes.js';

function written(method, value, decimals = 0) {
  const buffer = new TextBuffer(numberWidth(decimals));
  buffer[method](value, decimals);
  return Buffer.from(buffer.bytes).toString();
}

test('whole numbers are written as String writes them, on both sides of each power of ten', () => {
  const values = Array.from({ length: 16 }, (_, power) => [-1, 0, 1].map((step) => 10 ** power + step)).flat();
  expect(values.map((value) => written('whole', value))).toEqual(values.map(String));
});

test('fractions are written as toFixed writes them, without idle zeros or a sign on nothing', () => {
  const random = seeded(1);
  const anywhere = Array.from({ length: 1000 }, () => (random() - 0.5) * 10 ** (10 * random() - 5));
  const values = [0, -1e-12, 0.9999999999, -100, 5_400_000.25, ...anywhere];
  const plain = (text) => text.replace(/(\.\d*[1-9])0+$|\.0+$/, '$1').replace(/^-0$/, '0');
  for (const decimals of [0, 1, 4, 7])
    expect(values.map((value) => written('fixed', value, decimals))).toEqual(
      values.map((value) => plain(value.toFixed(decimals))),
    );
});
