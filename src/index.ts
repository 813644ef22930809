// The public API. Whatever is exported here is a promise to users.

export { type ErrorKind, HermeshError } from './core/errors.js';
export type { Options, Progress } from './core/options.js';
export type { Settings } from './core/settings.js';
export type { PointArrays } from './read/arrays.js';
export type { Input } from './read/inputs.js';
export type { Summary } from './run/deliver.js';
export { type Info, info } from './run/info.js';
export { createMeshStream, type Mesh, type MeshArrays, mesh, meshChunks } from './run/mesh-streams.js';
export { normals } from './run/normals.js';
export type { Outcome } from './run/outcome.js';
export { type Overrides, runPipeline } from './run/pipeline/run.js';
export type { Pipeline } from './run/pipeline/schema.js';
export { openProject, type Project } from './run/project/project.js';
export type { Status } from './run/project/status.js';
export type { Update } from './run/project/update.js';
export type { Rejection } from './run/project/watch.js';
export { reconstruct } from './run/reconstruct.js';
export type { Report } from './run/report.js';
export type { Output } from './write/sink.js';
