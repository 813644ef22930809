// The centres in a fixed stencil of cubes. The lattice says who is near, so nothing is searched for.

import { outOfRoom, takeScratch } from './arena';
import { Brick } from './bricks';
import { CENTRE_BYTES, Centre, centreCount } from './centres';
import { cubeOf, exceeds } from './lattice';
import { findRuns, RUN_BYTES, Run, runs, runsEnd } from './nearby';
import { add, all, dot, intAt, lanesAt, setInt, setLanes, sub } from './vectors';

/** The table's cubes along each axis: a brick's cubes of 2³ voxels, and six more each side. */
const ACROSS: i32 = 28;
const MOST_COPIES: i32 = 1 << 18;

export const SLOTS: i32 = ACROSS * ACROSS * ACROSS;

/** For each cube: how many centres it has, and the address of its last. */
const table = memory.data(SLOTS * 8, 16);
const FOUR_CENTRES = memory.data<usize>([0, CENTRE_BYTES, 2 * CENTRE_BYTES, 3 * CENTRE_BYTES], 16);
const filledCubes = memory.data(SLOTS * 4 + 4, 16);
/** The centres round the brick, in its basis. */
let copies: usize = 0;
let copyCount: i32 = 0;
export let copyCapacity: i32 = 0;
let filledCount: i32 = 0;
let inStencil: usize = 0;
let stencilCount: i32 = 0;
let narrowed: usize = 0;

/** The addresses of the stencil's centres, in their fixed order. */
export let selected: usize = 0;
export let selectedCount: i32 = 0;

/** For each of those, its weights in four places. */
export let weights: usize = 0;

export function weightsAt(index: i32): v128 {
  return lanesAt(weights, 4 * index);
}

export function reserveStencils(): void {
  copyCapacity = min(centreCount, MOST_COPIES);
  copies = takeScratch(<usize>copyCapacity * CENTRE_BYTES);
  weights = takeScratch(<usize>copyCapacity * 16);
  inStencil = takeScratch(usize(copyCapacity + 8) * 4);
  narrowed = takeScratch(usize(copyCapacity + 1) * 4);
}

export function selectedAt(index: i32): Centre {
  return changetype<Centre>(intAt(selected, index));
}

/** For a cube that is counted from the table's corner. */
export function slotOfCube(cube: v128): i32 {
  return i32x4.extract_lane(cube, 0) + ACROSS * (i32x4.extract_lane(cube, 1) + ACROSS * i32x4.extract_lane(cube, 2));
}

/** A cube's centres follow each other, because they are in Morton order. */
function copyRun(run: Run, bits: i32, first: v128, last: v128): void {
  if (copyCount + i32((run.end - run.first) / CENTRE_BYTES) > copyCapacity) outOfRoom();
  const shift = run.shift;
  let count = copyCount;
  let filled = filledCount;
  for (let at = run.first, end = run.end; at < end; at += CENTRE_BYTES) {
    const place = add(v128.load(at), shift);
    const cube = cubeOf(place, bits);
    if (exceeds(first, cube) || exceeds(cube, last)) continue;
    const copy = copies + <usize>count * CENTRE_BYTES;
    v128.store(copy, place);
    v128.store(copy, v128.load(at, 16), 16);
    v128.store(copy, v128.load(at, 32), 32);
    const slot = slotOfCube(i32x4.sub(cube, first));
    const before = intAt(table, 2 * slot);
    setInt(table, 2 * slot, before + 1);
    setInt(table, 2 * slot + 1, <i32>copy);
    setInt(filledCubes, filled, slot);
    filled += i32(before === 0);
    count++;
  }
  copyCount = count;
  filledCount = filled;
}

/** Takes up the tier's centres in the cubes from `first` to `last`, which are 2^bits voxels wide. `first` is the table's corner. */
export function fillTable(brick: Brick, tier: i32, bits: i32, first: v128, last: v128): void {
  for (let at = 0; at < filledCount; at++) setInt(table, 2 * intAt(filledCubes, at), 0);
  copyCount = filledCount = 0;
  findRuns(brick, tier, bits, first, last);
  for (let at = runs; at < runsEnd; at += RUN_BYTES) copyRun(changetype<Run>(at), bits, first, last);
}

/** Selects the centres of span³ cubes from that slot on. Most cubes have at most eight, which take two stores and no branch. */
export function selectStencil(slot: i32, span: i32): void {
  const into = inStencil;
  const back = v128.load(FOUR_CENTRES);
  const fourBack = i32x4.splat(4 * <i32>CENTRE_BYTES);
  let count = 0;
  for (let z = 0; z < span; z++) {
    for (let y = 0, row = table + 8 * usize(slot + z * ACROSS * ACROSS); y < span; y++, row += 8 * ACROSS) {
      for (let at = row, end = row + 8 * span; at < end; at += 8) {
        const inCube = load<i32>(at);
        let four = i32x4.sub(v128.load32_splat(at, 4), back);
        setLanes(into, count, four);
        four = i32x4.sub(four, fourBack);
        setLanes(into, count + 4, four);
        for (let more = 8; more < inCube; more += 4) {
          four = i32x4.sub(four, fourBack);
          setLanes(into, count + more, four);
        }
        count += inCube;
      }
    }
  }
  selected = inStencil;
  selectedCount = stencilCount = count;
}

/** Selects only those of the stencil's centres that lie within the radius of one of the places. */
export function narrowSelection(x: v128, y: v128, z: v128, radius: f32): void {
  const radius2 = all(radius * radius);
  const into = narrowed;
  let count = 0;
  for (let at = inStencil, end = at + 4 * stencilCount; at < end; at += 4) {
    const centre = load<Centre>(at);
    const dx = sub(centre.allX, x);
    const dy = sub(centre.allY, y);
    const dz = sub(centre.allZ, z);
    setInt(into, count, changetype<i32>(centre));
    count += i32(v128.any_true(f32x4.lt(dot(dx, dy, dz, dx, dy, dz), radius2)));
  }
  selected = narrowed;
  selectedCount = count;
}
