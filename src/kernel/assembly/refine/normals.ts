// Fits a plane round each centre, and takes its normal where the points brought none.

import { takeZeroedScratch } from '../arena';
import { Brick } from '../bricks';
import { Centre, centreCount } from '../centres';
import { GIVEN, TO_SENSOR } from '../gather';
import { limitOf, settleCentres, spansSurface } from '../neighbourhood';
import { ownerAt } from '../queries';
import { laneOf, measureShapes, shapes } from '../shapes';
import { tile } from '../tile';

/** What the fit found out about a centre, and what the later steps add. */
@unmanaged
export class Fit {
  roughness: f32;
  /** Whether its normal's side is decided. */
  isOriented: bool;
  /** Within its brick, from 1. */
  patch: i32;
  /** 1 or −1: what makes its normal agree with its patch. */
  side: f32;
}

let fits: usize = 0;
let reorients: bool = false;

export function fitAt(index: i32): Fit {
  return changetype<Fit>(fits + <usize>index * offsetof<Fit>());
}

function takePlane(centre: Centre, lane: i32): void {
  const x = laneOf(shapes.planeX, lane);
  const y = laneOf(shapes.planeY, lane);
  const z = laneOf(shapes.planeZ, lane);
  const isAgainstHint = x * centre.nx + y * centre.ny + z * centre.nz < 0;
  centre.nx = x;
  centre.ny = y;
  centre.nz = z;
  if (isAgainstHint) centre.flip();
}

function fitFour(place: i32, lanes: i32, radius: f32, brick: Brick): void {
  measureShapes(place, radius);
  for (let lane = 0; lane < lanes; lane++) {
    const centre = ownerAt<Centre>(place + lane);
    if (!spansSurface(lane) && radius < limitOf(brick, centre)) continue;
    const fit = fitAt(centre.index);
    fit.roughness = laneOf(shapes.roughness, lane);
    fit.isOriented = centre.kind === TO_SENSOR || (centre.kind === GIVEN && !reorients);
    if (centre.kind !== GIVEN) takePlane(centre, lane);
    centre.setRadii(radius, radius);
    centre.weight = 1;
  }
}

/** Fits the unsettled centres, and leaves the radius that it took as their support. */
export function fitNormals(distrustsGiven: bool): void {
  fits = takeZeroedScratch(<usize>centreCount * offsetof<Fit>());
  reorients = distrustsGiven;
  settleCentres(tile.support, fitFour);
}
