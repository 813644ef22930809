// A scanner spreads its points with the square of their range, which shows where it stood: anywhere, and in any unit.

import type { Vector } from '../../core/bounds.js';
import { meanOf, quantile } from '../../math/statistics.js';
import { AXIS_WAYS, dot, moved } from '../../math/vectors.js';

/** A patch of the scan. */
export interface Patch {
  place: Vector;
  /** Either way up. */
  normal: Vector;
  /** Points in an area. */
  density: number;
}

/** A fit to fewer patches explains their densities by chance. */
const LEAST_PATCHES = 40;
/** The share of the variance of the densities' logarithms that a station must explain. One gives 0.8 or more, and a few merged ones up to 0.6. */
const LEAST_EXPLAINED = 0.7;
/** In the scan's size: how far before the densest patch the searches start. They halve their steps so many times. */
const STARTS = [0.5, 0.1, -0.1, -0.5];
const HALVINGS = 6;
/** At a lower cosine, the beams' spread along the surface no longer follows it. */
const GRAZING = 0.2;
/** Its rows crowd together towards its upright axis, up to this sine. */
const AT_AXIS = 0.01;

function varianceOf(values: number[]): number {
  return meanOf(values.map((value) => value * value)) - meanOf(values) ** 2;
}

/** The places that explain the densities. A station's mirror image in the floor does so nearly as well. */
export function likelyStations(patches: Patch[]): Vector[] {
  if (patches.length < LEAST_PATCHES) return [];
  const [places, normals] = [patches.map(({ place }) => place), patches.map(({ normal }) => normal)];
  const densities = patches.map(({ density }) => Math.log(density));
  function misfitAt(station: Vector): number {
    const rests = places.map((place, at) => {
      const beam = moved(place, station, -1);
      const range = Math.sqrt(dot(beam, beam));
      const slant = Math.max(GRAZING, Math.abs(dot(beam, normals[at])) / range);
      const fromAxis = Math.max(AT_AXIS, Math.sqrt(beam[0] ** 2 + beam[1] ** 2) / range);
      return densities[at] + Math.log((range * range * fromAxis) / slant);
    });
    return varianceOf(rests);
  }
  function descended(start: Vector, firstStep: number): { place: Vector; misfit: number } {
    let best = { place: start, misfit: misfitAt(start) };
    for (let step = firstStep; step > firstStep / 2 ** HALVINGS; step /= 2) {
      for (const way of [...AXIS_WAYS, ...AXIS_WAYS, ...AXIS_WAYS]) {
        const place = moved(best.place, way, step);
        const misfit = misfitAt(place);
        if (misfit < best.misfit) best = { place, misfit };
      }
    }
    return best;
  }
  const densest = densities.indexOf(Math.max(...densities));
  const step = quantile(
    places.map((place) => Math.hypot(...moved(place, places[densest], -1))),
    0.5,
  );
  const fits = STARTS.map((out) => descended(moved(places[densest], normals[densest], out * step), step / 8));
  return fits.filter(({ misfit }) => misfit < (1 - LEAST_EXPLAINED) * varianceOf(densities)).map(({ place }) => place);
}
