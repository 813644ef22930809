// What the server tells the page.

export type MeshFormat = 'ply' | 'obj' | 'stl' | 'glb';

/** What lengths and places are shown in. */
export interface Units {
  /** Undefined if it is not known. */
  name?: string;
  /** How many make one unit of the file's positions. */
  perLength: number;
  /** What was subtracted from the file's positions, in these units. */
  origin?: number[];
  /** Whether the file's coordinates are Earth-centred ones of a map's mesh. */
  isOnGlobe?: boolean;
}

/** The page asks for it again and again. Another `id` is another target, and another `version` has other data. */
export type TargetDescription = { name: string; id: string; version: string; units: Units } & (
  | { kind: 'mesh'; format: MeshFormat; url: string; up?: string }
  | { kind: 'tileset'; url: string }
  | { kind: 'project'; url: string; up?: string }
);

export interface ProjectListing {
  points: number;
  tiles: number;
  /** Least x, y and z, then greatest. Null without points. */
  bounds: number[] | null;
  /** A patch never changes: a tile that does gets another key. */
  patches: { key: string; tile: string; middle: [number, number]; triangles: number }[];
}
