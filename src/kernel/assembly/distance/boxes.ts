// Boxes in fours, a lane each.

@unmanaged
export class FourBoxes {
  lowX: v128;
  lowY: v128;
  lowZ: v128;
  highX: v128;
  highY: v128;
  highZ: v128;
}

export function boxesAt(boxes: usize, four: i32): FourBoxes {
  return changetype<FourBoxes>(boxes + <usize>four * offsetof<FourBoxes>());
}

/** How far each coordinate lies outside its range, with a sign. */
export function gapAlong(coordinates: v128, low: v128, high: v128): v128 {
  return f32x4.sub(f32x4.pmin(f32x4.pmax(coordinates, low), high), coordinates);
}

export function putBox(boxes: usize, index: i32, low: v128, high: v128): void {
  const lane = changetype<usize>(boxesAt(boxes, index >> 2)) + (usize(index & 3) << 2);
  v128.store32_lane(lane, low, 0, offsetof<FourBoxes>('lowX'));
  v128.store32_lane(lane, low, 1, offsetof<FourBoxes>('lowY'));
  v128.store32_lane(lane, low, 2, offsetof<FourBoxes>('lowZ'));
  v128.store32_lane(lane, high, 0, offsetof<FourBoxes>('highX'));
  v128.store32_lane(lane, high, 1, offsetof<FourBoxes>('highY'));
  v128.store32_lane(lane, high, 2, offsetof<FourBoxes>('highZ'));
}
