// Gaussian splats are meshed as their centres.

import { NOISE, type PointBatch } from '../core/batch.js';

/** The spherical harmonic of degree 0. */
const CONSTANT_HARMONIC = 0.5 / Math.sqrt(Math.PI);
/** Fainter splats are haze and floaters, which lie on no surface. */
const LEAST_OPACITY = 0.15;

/** In place: gives splats their colour, and marks the faint ones as noise. */
export function splatsAsPoints(batch: PointBatch): void {
  const { columns } = batch;
  const { harmonic, opacity } = columns;
  if (!harmonic) return;
  batch.notices = [...(batch.notices ?? []), 'Gaussian splats are read as points, and the faint ones count as noise.'];
  columns.color ??= Float32Array.from(harmonic, (term) => Math.max(0, Math.min(1, 0.5 + CONSTANT_HARMONIC * term)));
  if (opacity)
    columns.flags = Uint8Array.from(opacity, (logit) => (1 / (1 + Math.exp(-logit)) < LEAST_OPACITY ? NOISE : 0));
}
