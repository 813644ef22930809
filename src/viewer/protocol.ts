// What the server tells the page.

export type MeshFormat = 'ply' | 'obj' | 'stl' | 'glb';

/** A mesh's `turn` stands it upright: the new x, y and z axes in turn. */
export type Description = { name: string } & (
  | { kind: 'mesh'; format: MeshFormat; url: string; turn?: number[] }
  | { kind: 'tileset'; url: string }
  | { kind: 'project' }
);

/** Sent at once, and after each commit. */
export interface ProjectView {
  points: number;
  tiles: number;
  /** Least x, y and z, then greatest. Null without points. */
  bounds: number[] | null;
  /** Whether lengths are known to be in metres. */
  inMetres: boolean;
  /** A patch never changes: a tile that does gets another key. */
  patches: { key: string; tile: string; middle: [number, number]; triangles: number }[];
}
