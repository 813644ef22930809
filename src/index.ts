// The public API. Whatever is exported here is a promise to users.

export { HermeshError } from './core/errors.js';
export type { Options, Progress } from './core/options.js';
export type { Settings } from './core/settings.js';
export type { Input } from './read/inputs.js';
export { type Info, info } from './run/info.js';
export { normals } from './run/normals.js';
export type { Outcome } from './run/outcome.js';
export { reconstruct, type Summary } from './run/reconstruct.js';
export type { Report } from './run/report.js';
export type { Output } from './write/sink.js';
