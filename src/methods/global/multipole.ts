// Σ wⱼ |x − pⱼ| at single points, by the black-box fast multipole method (Fong and Darve 2009) as Zhong, Zhang and Wang
// (2019) use it: a cube's expansion is made when a point first falls in it, and kept for the next.

import type { Kernel } from '../../kernel/kernel.js';
import { Chebyshev } from './chebyshev.js';
import { Translations } from './translations.js';

/** Half the side of the root cube, which lies round the origin and holds every source and target. */
const ROOT_HALF = 2;
const DEEPEST = 14;
/** A cube is not divided once its neighbours hold no more sources than this for each node of its grid. */
const NEAR_PER_NODE = 8;
/** A term of a matrix costs about this share of a distance. */
const MATRIX_COST = 0.25;

export interface Sources {
  /** In the order of `octreeOrder`. */
  places: Float64Array;
  weights: Float64Array;
  order: number;
}

interface Cube {
  middle: number[];
  depth: number;
}

interface SourceCube extends Cube {
  first: number;
  end: number;
  children?: SourceCube[];
  weights?: Float64Array;
}

interface TargetCube extends Cube {
  /** The source cubes of its size that touch it. */
  near: SourceCube[];
  /** On its nodes, the sum over all other sources. */
  far: Float64Array;
  /** A leaf has none. */
  children?: (TargetCube | undefined)[];
}

function halfOf({ depth }: Cube): number {
  return ROOT_HALF / (1 << depth);
}

function octantOf({ middle }: Cube, x: number, y: number, z: number): number {
  return Number(x >= middle[0]) | (Number(y >= middle[1]) << 1) | (Number(z >= middle[2]) << 2);
}

function childOf(cube: Cube, octant: number): Cube {
  const middle = cube.middle.map((at, axis) => at + (halfOf(cube) / 2) * ((octant >> axis) & 1 ? 1 : -1));
  return { middle, depth: cube.depth + 1 };
}

/** The places' numbers, so that each cube's follow each other. */
export function octreeOrder(places: Float64Array): Uint32Array {
  const keys = new Float64Array(places.length / 3).map((_, point) => {
    let [key, cube]: [number, Cube] = [0, { middle: [0, 0, 0], depth: 0 }];
    while (cube.depth < DEEPEST) {
      const octant = octantOf(cube, places[3 * point], places[3 * point + 1], places[3 * point + 2]);
      [key, cube] = [8 * key + octant, childOf(cube, octant)];
    }
    return key;
  });
  return Uint32Array.from(keys.keys()).sort((a, b) => keys[a] - keys[b] || a - b);
}

export class Multipole {
  readonly #kernel: Kernel;
  readonly #sources: Sources;
  /** The sources again, in the kernel's memory. */
  readonly #columns: Float64Array;
  readonly #grid: Chebyshev;
  readonly #translations: Translations;
  readonly #root: TargetCube;

  constructor(kernel: Kernel, sources: Sources) {
    const { places, weights, order } = sources;
    [this.#kernel, this.#sources] = [kernel, sources];
    this.#columns = kernel.take('float64', 4 * weights.length);
    for (let at = 0; at < places.length; at++)
      this.#columns[(at % 3) * weights.length + Math.floor(at / 3)] = places[at];
    this.#columns.set(weights, places.length);
    this.#grid = new Chebyshev(order);
    this.#translations = new Translations(kernel, this.#grid);
    const root = { middle: [0, 0, 0], depth: 0 };
    this.#root = this.#target(root, [{ ...root, first: 0, end: weights.length }], new Float64Array(this.#grid.size));
  }

  #target({ middle, depth }: Cube, near: SourceCube[], far: Float64Array): TargetCube {
    const isCrowded = near.reduce((sum, { first, end }) => sum + end - first, 0) > NEAR_PER_NODE * this.#grid.size;
    return { middle, depth, near, far, children: isCrowded && depth < DEEPEST ? [] : undefined };
  }

  #sumOver({ first, end }: SourceCube, x: number, y: number, z: number): number {
    return this.#kernel.sumDistances(this.#columns.byteOffset, this.#sources.weights.length, first, end, x, y, z);
  }

  #divide(cube: SourceCube): SourceCube[] {
    const { places } = this.#sources;
    const children: SourceCube[] = [];
    for (let point = cube.first, current = -1; point < cube.end; point++) {
      const octant = octantOf(cube, places[3 * point], places[3 * point + 1], places[3 * point + 2]);
      if (octant !== current) children.push({ ...childOf(cube, octant), first: point, end: point });
      children[children.length - 1].end++;
      current = octant;
    }
    return children;
  }

  #spread(cube: SourceCube): Float64Array {
    const [{ places, weights }, { middle }, half] = [this.#sources, cube, halfOf(cube)];
    const onNodes = new Float64Array(this.#grid.size);
    for (let point = cube.first, at = 3 * point; point < cube.end; point++, at += 3) {
      const x = (places[at] - middle[0]) / half;
      const y = (places[at + 1] - middle[1]) / half;
      const z = (places[at + 2] - middle[2]) / half;
      this.#grid.spread(onNodes, x, y, z, weights[point]);
    }
    return onNodes;
  }

  #descend(parent: TargetCube, octant: number): TargetCube {
    const cube = childOf(parent, octant);
    const [half, [x, y, z]] = [halfOf(cube), cube.middle];
    const far = this.#grid.narrow(parent.far, octant);
    const near: SourceCube[] = [];
    for (const other of parent.near) other.children ??= this.#divide(other);
    for (const source of parent.near.flatMap(({ children = [] }) => children)) {
      const offset = source.middle.map((at, axis) => Math.round((at - cube.middle[axis]) / (2 * half)));
      if (offset.every((along) => Math.abs(along) <= 1)) {
        near.push(source);
      } else if (source.end - source.first > MATRIX_COST * far.length) {
        source.weights ??= this.#spread(source);
        this.#translations.add(offset, half, source.weights, far);
      } else {
        for (let node = 0; node < far.length; node++) {
          const place = this.#grid.places[node];
          far[node] += this.#sumOver(source, x + half * place[0], y + half * place[1], z + half * place[2]);
        }
      }
    }
    return this.#target(cube, near, far);
  }

  sumAt(x: number, y: number, z: number): number {
    let cube = this.#root;
    while (cube.children) {
      const octant = octantOf(cube, x, y, z);
      cube.children[octant] ??= this.#descend(cube, octant);
      cube = cube.children[octant];
    }
    const [{ middle }, half] = [cube, halfOf(cube)];
    let sum = this.#grid.interpolate(cube.far, (x - middle[0]) / half, (y - middle[1]) / half, (z - middle[2]) / half);
    for (const source of cube.near) sum += this.#sumOver(source, x, y, z);
    return sum;
  }
}
