/** A city object with its children, and the vertices that only they use. */
export interface CityFeature {
  /** x, y and z of each in turn, in steps from the world's origin. */
  vertices: number[];
  triangles: number;
  /** The objects by their keys, its own first. Its vertices are numbered from `first`. */
  objects(first: number): [key: string, object: object][];
}
