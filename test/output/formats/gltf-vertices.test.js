import { Color, SRGBColorSpace } from 'three';
import { expect, test } from 'vitest';
import { linearOf, stepFor } from '../../../src/output/formats/gltf/vertices.ts';

test('every byte of sRGB gives the light that three gives it', () => {
  for (let byte = 0; byte < 256; byte++)
    expect(linearOf(byte)).toBeCloseTo(new Color().setRGB(byte / 255, 0, 0, SRGBColorSpace).r, 4);
});

test('positions are rounded to the largest power of two within a 256th of a voxel', () => {
  expect([1, 0.3, 0.002, 700].map(stepFor)).toEqual([2 ** -8, 2 ** -10, 2 ** -17, 2]);
});
