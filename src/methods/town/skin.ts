// Photogrammetry can give a layer that is a metre thick. Its top keeps the edges of roofs, which smoothing would round off.

import { type Cloud, subsetOf } from './cloud.js';

/** Of a node's points: the share that lie above the skin, as strays do. */
const ABOVE = 0.2;
const MEDIAN_PASSES = 2;

/** In place: each height becomes the median of those round it, which keeps steps. */
function takeMedians({ side, z, starts }: Cloud): void {
  const [before, round] = [z.slice(), new Float32Array(9)];
  for (let node = side + 1; node < side * side - side - 1; node++) {
    if (starts[node] === starts[node + 1]) continue;
    let count = 0;
    for (let row = node - side; row <= node + side; row += side)
      for (let point = starts[row - 1]; point < starts[row + 2]; point++) round[count++] = before[point];
    z[starts[node]] = round.subarray(0, count).sort()[count >> 1];
  }
}

/** One point at each node. */
export function skinOf(cloud: Cloud): Cloud {
  const { side, z, starts } = cloud;
  const isOnSkin = new Uint8Array(cloud.count);
  for (let node = 0; node < side * side; node++) {
    const heights = z.subarray(starts[node], starts[node + 1]);
    if (heights.length > 0)
      isOnSkin[starts[node] + heights.indexOf(heights.toSorted()[Math.floor((1 - ABOVE) * heights.length)])] = 1;
  }
  const skin = subsetOf(cloud, isOnSkin);
  for (let pass = 0; pass < MEDIAN_PASSES; pass++) takeMedians(skin);
  return skin;
}
