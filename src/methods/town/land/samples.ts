// The points of one kind of thing that stands free, node by node.

import { ROLE } from '../classes.js';
import type { Cloud } from '../cloud.js';
import { blurred } from '../raster.js';
import { NODES } from '../scale.js';

export class Samples {
  readonly has = new Float32Array(NODES);
  readonly top = new Float32Array(NODES);
  readonly bottom = new Float32Array(NODES);
  readonly green = new Float32Array(NODES);
  readonly colors = new Uint32Array(NODES);
  count = 0;

  add(cloud: Cloud, point: number, node: number): void {
    const z = cloud.z[point];
    if (!this.has[node] || z < this.bottom[node]) this.bottom[node] = z;
    if (!this.has[node] || z > this.top[node]) {
      this.top[node] = z;
      if (cloud.colors.length > 0) this.colors[node] = cloud.colors[point];
    }
    if (cloud.roles[point] === ROLE.vegetation) this.green[node] = 1;
    this.has[node] = 1;
    this.count++;
  }

  /** Of values that are 0 at the nodes without points. */
  meanOf(values: Float32Array, radius: number, cover = blurred(this.has, radius)): Float32Array {
    const means = blurred(values, radius);
    for (let node = 0; node < NODES; node++) means[node] /= Math.max(cover[node], 1e-3);
    return means;
  }
}
