// Moves each new vertex onto the surface. The plain field swells convex shapes, so the vertex steps
// along the mean normal n̄ to the zero of Σ wⱼ ½(nⱼ + n̄)·(x − pⱼ), which is exact on spheres.
// Here wⱼ falls as (1 − t²)¹⁶: signs need a wide kernel, but positions gain from a narrow one.

import { Centre, GREY } from './centres';
import { selectedAt, selectedCount } from './nearby';
import { nextGroup, ownerAt, queryX, queryY, queryZ } from './queries';
import { Vertex } from './surface';
import { tile } from './tile';
import { add, addProduct, all, dot, floatAt, intAt, lanesAt, larger, mul, setFloat, smaller, sub } from './vectors';

/** In voxels. A longer step would fold the mesh. */
const LONGEST_STEP: f32 = 1;
const LEAST_WEIGHT: f32 = 1e-27;
// In memory, because V8 builds a vector constant anew each time round a loop.
const faintest = memory.data<f32>([0.02, 0.02, 0.02, 0.02], 16);
const leeway = memory.data<f32>([0.5, 0.5, 0.5, 0.5], 16);

// Four vertices' normals and steps.
const normalX = memory.data(16, 16);
const normalY = memory.data(16, 16);
const normalZ = memory.data(16, 16);
const steps = memory.data(16, 16);
const colors = memory.data(16, 16);

function weightOf(centre: Centre, distance2: v128, nx: v128, ny: v128, nz: v128): v128 {
  const rest = sub(all(1), mul(distance2, all(centre.falloff)));
  // Flushing tiny factors keeps denormal numbers, which are slow, out of the sums.
  const fade = v128.and(rest, f32x4.gt(rest, v128.load(faintest)));
  const fade2 = mul(fade, fade);
  const fade4 = mul(fade2, fade2);
  const fade8 = mul(fade4, fade4);
  // The far side of a thin plate has no say.
  const agreement = dot(nx, ny, nz, v128.load(normalX), v128.load(normalY), v128.load(normalZ));
  return mul(mul(fade8, fade8), mul(larger(add(agreement, v128.load(leeway)), all(0)), all(centre.weight)));
}

/** Replaces four seed normals by mean normals, and finds the steps along them. */
function findSteps(place: i32): void {
  const x = lanesAt(queryX, place);
  const y = lanesAt(queryY, place);
  const z = lanesAt(queryZ, place);
  const zero = all(0);
  const one = all(1);

  let total = zero;
  let sumNx = zero;
  let sumNy = zero;
  let sumNz = zero;
  let sumDx = zero;
  let sumDy = zero;
  let sumDz = zero;
  let sumHeight = zero;
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    const dx = sub(all(centre.x), x);
    const dy = sub(all(centre.y), y);
    const dz = sub(all(centre.z), z);
    const nx = all(centre.nx);
    const ny = all(centre.ny);
    const nz = all(centre.nz);
    const w = weightOf(centre, dot(dx, dy, dz, dx, dy, dz), nx, ny, nz);
    total = add(total, w);
    sumNx = addProduct(sumNx, w, nx);
    sumNy = addProduct(sumNy, w, ny);
    sumNz = addProduct(sumNz, w, nz);
    sumDx = addProduct(sumDx, w, dx);
    sumDy = addProduct(sumDy, w, dy);
    sumDz = addProduct(sumDz, w, dz);
    sumHeight = addProduct(sumHeight, w, dot(nx, ny, nz, dx, dy, dz));
  }

  const share = f32x4.div(one, total);
  const averageX = mul(sumNx, share);
  const averageY = mul(sumNy, share);
  const averageZ = mul(sumNz, share);
  const length = f32x4.sqrt(dot(averageX, averageY, averageZ, averageX, averageY, averageZ));
  const meanX = f32x4.div(averageX, length);
  const meanY = f32x4.div(averageY, length);
  const meanZ = f32x4.div(averageZ, length);
  const step = f32x4.div(mul(add(sumHeight, dot(meanX, meanY, meanZ, sumDx, sumDy, sumDz)), share), add(length, one));
  const known = v128.and(f32x4.gt(total, all(LEAST_WEIGHT)), f32x4.gt(length, all(0.01)));
  v128.store(steps, v128.and(smaller(larger(step, all(-LONGEST_STEP)), all(LONGEST_STEP)), known));
  v128.store(normalX, v128.bitselect(meanX, v128.load(normalX), known));
  v128.store(normalY, v128.bitselect(meanY, v128.load(normalY), known));
  v128.store(normalZ, v128.bitselect(meanZ, v128.load(normalZ), known));
}

/** Blends the colours of the centres around four vertices that face their way. */
function findColors(place: i32): void {
  let total = all(0);
  let red = total;
  let green = total;
  let blue = total;
  for (let index = 0, count = selectedCount; index < count; index++) {
    const centre = selectedAt(index);
    const dx = sub(all(centre.x), lanesAt(queryX, place));
    const dy = sub(all(centre.y), lanesAt(queryY, place));
    const dz = sub(all(centre.z), lanesAt(queryZ, place));
    const w = weightOf(centre, dot(dx, dy, dz, dx, dy, dz), all(centre.nx), all(centre.ny), all(centre.nz));
    total = add(total, w);
    red = addProduct(red, w, all(f32(centre.red)));
    green = addProduct(green, w, all(f32(centre.green)));
    blue = addProduct(blue, w, all(f32(centre.blue)));
  }
  const redAndGreen = v128.or(byteOf(red, total), i32x4.shl(byteOf(green, total), 8));
  const blended = v128.or(redAndGreen, i32x4.shl(byteOf(blue, total), 16));
  v128.store(colors, v128.bitselect(blended, i32x4.splat(0x010101 * <i32>GREY), f32x4.gt(total, all(0))));
}

function byteOf(sum: v128, total: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(smaller(f32x4.nearest(f32x4.div(sum, total)), all(255)));
}

function placeFour(place: i32, lanes: i32): void {
  for (let lane = 0; lane < lanes; lane++) {
    const vertex = ownerAt<Vertex>(place + lane);
    setFloat(normalX, lane, vertex.nx);
    setFloat(normalY, lane, vertex.ny);
    setFloat(normalZ, lane, vertex.nz);
  }
  if (tile.hasColor) findColors(place);
  findSteps(place);
  for (let lane = 0; lane < lanes; lane++) {
    const vertex = ownerAt<Vertex>(place + lane);
    const step = floatAt(steps, lane);
    vertex.color = intAt(colors, lane);
    vertex.nx = floatAt(normalX, lane);
    vertex.ny = floatAt(normalY, lane);
    vertex.nz = floatAt(normalZ, lane);
    vertex.x += step * vertex.nx;
    vertex.y += step * vertex.ny;
    vertex.z += step * vertex.nz;
  }
}

/** Places the vertices that wait as queries. */
export function placeVertices(): void {
  for (let size = nextGroup(); size > 0; size = nextGroup()) {
    for (let place = 0; place < size; place += 4) placeFour(place, min(4, size - place));
  }
}
