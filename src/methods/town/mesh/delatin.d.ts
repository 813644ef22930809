declare module 'delatin' {
  export default class Delatin {
    /** x and y of each vertex in turn. */
    coords: number[];
    constructor(heights: ArrayLike<number>, side: number);
    run(mostError: number): void;
  }
}
