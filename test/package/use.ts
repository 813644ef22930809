import { type Options, reconstruct, type Summary } from 'hermesh';

const options: Options = { simplify: 0.01, crs: 'EPSG:32632' };
const summary: Summary = await reconstruct('scan.las', 'library.glb', options);
console.log(summary.triangles);

// @ts-expect-error: the types must be real, not `any`.
export const wrong: Options = { voxel: true };
