// The form of a pipeline file. Its values are those of the options, by the same schemas.

import * as z from 'zod/mini';
import { helpOn, OUTPUT_OPTIONS, optionsIn, schemaOf } from '../../core/option-schema.js';
import type { OptionName, Options } from '../../core/options.js';

export const PIPELINE_VERSION = 1;

const FILTERS = ['classes', 'returns', 'range', 'bbox', 'clip', 'keepNoise'] as const;
const RESOURCES = optionsIn('Resources');

const SETTINGS = optionsIn('Input', 'Normals', 'Surface', 'Method').filter(
  (name) => name !== 'method' && !FILTERS.some((filter) => filter === name),
);

/** The options that each part of a pipeline may hold. */
export const SECTIONS: Record<string, readonly OptionName[]> = {
  filters: FILTERS,
  settings: SETTINGS,
  resources: RESOURCES,
  outputs: OUTPUT_OPTIONS,
};

type NotSetting =
  'method' | 'project' | 'report' | 'interval' | 'settle' | 'verify' | 'port' | 'signal' | 'onProgress' | 'onNotice';

export interface PipelineOutput extends Pick<Options, (typeof OUTPUT_OPTIONS)[number]> {
  path: string;
}

export interface Pipeline extends Pick<Options, 'method' | 'project' | 'report'> {
  version?: typeof PIPELINE_VERSION;
  description?: string;
  /** Files, folders and globs, or `-` for stdin. */
  inputs?: string | string[];
  filters?: Pick<Options, (typeof FILTERS)[number]>;
  settings?: Omit<Options, (typeof FILTERS | typeof RESOURCES | typeof OUTPUT_OPTIONS)[number] | NotSetting>;
  resources?: Pick<Options, (typeof RESOURCES)[number]>;
  /** In an output, `bbox` crops the mesh. */
  outputs?: string | PipelineOutput | (string | PipelineOutput)[];
}

function described(schema: z.ZodMiniType, description: string): z.ZodMiniType {
  return z.optional(schema).register(z.globalRegistry, { description });
}

function shapeOf(names: readonly OptionName[]): Record<string, z.ZodMiniType> {
  return Object.fromEntries(names.map((name) => [name, described(schemaOf(name), helpOn(name))]));
}

const PATH = z.string().check(z.minLength(1));
const OUTPUT = z.union([
  PATH,
  z.strictObject({
    path: PATH,
    ...shapeOf(OUTPUT_OPTIONS),
    bbox: described(schemaOf('bbox'), 'Crop the mesh to this box'),
  }),
]);

export const PIPELINE = z.strictObject({
  $schema: z.optional(z.string()),
  version: described(z.literal(PIPELINE_VERSION), 'The version of this format'),
  description: described(z.string(), 'For readers'),
  inputs: described(
    z.union([PATH, z.array(PATH)]),
    'Files, folders and globs, or - for stdin. Paths start from this file',
  ),
  filters: described(z.strictObject(shapeOf(FILTERS)), 'Which points are kept'),
  settings: described(z.strictObject(shapeOf(SETTINGS)), 'How they are read and meshed'),
  resources: described(z.strictObject(shapeOf(RESOURCES)), 'These change the cost, never the mesh'),
  outputs: described(z.union([OUTPUT, z.array(OUTPUT)]), 'The meshes to write, or - for stdout'),
  ...shapeOf(['method', 'project', 'report']),
});

export function pipelineJsonSchema(): object {
  return { title: 'hermesh pipeline', ...z.toJSONSchema(PIPELINE, { target: 'draft-7' }) };
}
