// Reads and checks a pipeline file, as people save it: in any Unicode encoding, with comments or trailing commas.

import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import * as z from 'zod/mini';
import { explain, HermeshError, quote } from '../../core/errors.js';
import type { Notice } from '../../core/option-checks.js';
import { OPTION_SPECS } from '../../core/option-schema.js';
import type { OptionName } from '../../core/options.js';
import { decodeText } from '../../core/text.js';
import { unwrap } from '../../ingest/formats/unwrap.js';
import { ByteStream } from '../../io/byte-stream.js';
import { withTodaysSettings } from '../../migrations/options.js';
import { PIPELINE, PIPELINE_VERSION, type Pipeline, SECTIONS } from './schema.js';

const LARGEST_FILE = 4 << 20;
const DEEPEST_NESTING = 64;

type Path = (string | number)[];
/** Makes the error for a place in the pipeline. */
type Blame = (path: Path, problem: string) => HermeshError;

const EXPECTED: Record<string, string> = {
  inputs: 'a path or a list of paths',
  outputs: 'a path, an object with a path, or a list of those',
  path: 'a path',
  description: 'text',
  $schema: 'text',
};

/** Of the forms that a value may take, the one that it was meant to be gives the useful complaint. */
function deepest(issue: z.core.$ZodIssue, above: PropertyKey[] = []): z.core.$ZodIssue {
  const path = [...above, ...issue.path];
  const inner = issue.code === 'invalid_union' ? issue.errors.map(([first]) => deepest(first, path)) : [];
  const meant = inner.find((each) => each.code === 'unrecognized_keys' || each.path.length > path.length);
  return meant ?? { ...issue, path };
}

function adviceOn(key: string, section: unknown): string {
  const camel = key.replace(/^-+/, '').replace(/[-_](\w)/g, (_, letter: string) => letter.toUpperCase());
  const home = Object.keys(SECTIONS).find((name) => SECTIONS[name].includes(camel as OptionName));
  if (home) return home === section ? `Write "${camel}".` : `"${camel}" belongs in "${home}".`;
  const keys = section
    ? [...(section === 'outputs' ? ['path'] : []), ...SECTIONS[section as string]]
    : Object.keys(PIPELINE.shape).slice(1);
  return `The keys here are ${keys.join(', ')}.`;
}

export function checkPipeline(stored: unknown, blame: Blame, notice?: Notice): Pipeline {
  const value = withTodaysSettings(stored, notice);
  const { version, pipeline } = (value ?? {}) as { version?: unknown; pipeline?: unknown };
  if (typeof version === 'number' && version > PIPELINE_VERSION)
    throw blame(
      ['version'],
      `it has pipeline version ${version}, and this hermesh reads version ${PIPELINE_VERSION}. Upgrade hermesh.`,
    );
  if (Array.isArray(pipeline ?? value))
    throw blame([], 'a list of stages is for PDAL. A hermesh pipeline is an object with "inputs" and "outputs".');
  const result = z.safeParse(PIPELINE, value);
  if (result.success) return result.data as Pipeline;
  const issue = deepest(result.error.issues[0]);
  const path = issue.path as Path;
  if (issue.code === 'unrecognized_keys')
    throw blame(
      [...path, issue.keys[0]],
      `there is no key ${quote(issue.keys[0])}${path[0] ? ` in "${path[0]}"` : ''}. ${adviceOn(issue.keys[0], path[0])}`,
    );
  const named = path.slice(0, path.findLastIndex((step) => typeof step === 'string') + 1);
  const name = String(named.at(-1));
  const expects =
    OPTION_SPECS[name as OptionName]?.expects ??
    EXPECTED[name] ??
    (name === 'version' ? PIPELINE_VERSION : 'an object');
  const found = named.reduce((inner: unknown, step) => (inner as Record<string, unknown>)?.[step], value);
  throw blame(
    named,
    `${named.join('.') || 'a pipeline'} must be ${expects}; found ${quote(JSON.stringify(found) ?? 'nothing').slice(1, -1)}.`,
  );
}

async function readText(name: string): Promise<string> {
  let file: ByteStream | undefined;
  try {
    file = ByteStream.ofFile(name, name);
    const bytes = await (await unwrap(file)).take(LARGEST_FILE + 1);
    if (bytes.length > LARGEST_FILE)
      throw new HermeshError('usage', `${name}: over the limit of 4 MiB for a pipeline.`);
    return decodeText(bytes);
  } catch (error) {
    throw explain(error, 'input', name);
  } finally {
    file?.close();
  }
}

function nestsTooDeep(text: string): boolean {
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\\n]|\\.)*"|[[\]{}]/g)) {
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token));
    if (depth > DEEPEST_NESTING) return true;
  }
  return false;
}

/** A key that comes twice, or a Windows path whose backslash was read as an escape. */
function findDoubt(node: Node, key?: unknown): [Node, string] | undefined {
  if (
    node.type === 'string' &&
    key !== 'description' &&
    /[\b\f\r\t]|^[^ ]*\n/.test(node.value) &&
    !/\[.*\]/s.test(node.value)
  )
    return [node, 'a backslash must be doubled in JSON. Write paths with / instead.'];
  const keys = node.type === 'object' ? (node.children ?? []).map(({ children = [] }) => children[0]) : [];
  const twice = keys.find((key, at) => keys.findIndex(({ value }) => value === key.value) < at);
  if (twice) return [twice, `${quote(twice.value)} is given twice.`];
  return node.children
    ?.map((child) => findDoubt(child, node.type === 'property' && node.children?.[0].value))
    .find(Boolean);
}

export async function readPipeline(name: string, notice?: Notice): Promise<Pipeline> {
  const text = await readText(name);
  const errorAt = (offset: number, problem: string): HermeshError =>
    new HermeshError('usage', `${name}, line ${text.slice(0, offset).split('\n').length}: ${problem}`);
  if (nestsTooDeep(text))
    throw new HermeshError('usage', `${name}: it nests over ${DEEPEST_NESTING} deep, so it is no pipeline.`);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length > 0 || !root) {
    const { error, offset } = errors[0];
    const cause = printParseErrorCode(error)
      .replace(/(?<!^)[A-Z]/g, ' $&')
      .toLowerCase();
    const advice =
      cause.includes('escape') || cause.includes('unicode') ? ' Write paths with / or a doubled backslash.' : '';
    throw errorAt(offset, `not JSON: ${cause} at ${quote(text.slice(offset, offset + 30).split('\n')[0])}.${advice}`);
  }
  const doubt = findDoubt(root);
  if (doubt) throw errorAt(doubt[0].offset, doubt[1]);
  return checkPipeline(
    structuredClone(getNodeValue(root)),
    (path, problem) => errorAt(findNodeAtLocation(root, path)?.offset ?? 0, problem),
    notice,
  );
}
