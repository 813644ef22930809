// The steps that change a mesh on its way to one output: simplifying, cropping and shifting.

import type { Transform } from 'node:stream';
import { type Bounds, boxOf, padded, type Vector } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { scaleOf } from '../core/lattice.js';
import type { LayerName, Options } from '../core/options.js';
import { release } from '../core/release.js';
import type { Job } from '../engine/job.js';
import { fieldReach } from '../field/reach.js';
import { boundsOutOfFrame, outOfFrame, reversed } from '../math/local-frame.js';
import { type AttributeName, attributesOf } from '../mesh/attributes.js';
import { Closure } from '../mesh/closure.js';
import { cropPatch } from '../mesh/crop.js';
import { LAYERS, trianglesOfLayers } from '../mesh/layers.js';
import { unparked } from '../mesh/parked.js';
import { keptPart, subPart } from '../mesh/part.js';
import { allKept, arraysOfPatch, type CulledPatch, type Patch } from '../mesh/patch.js';
import type { MeshInfo } from '../mesh/source.js';
import { type OutputChain, type OutputWriter, patchStep } from './chain.js';
import type { MeshHeader } from './formats/mesh-writer.js';
import { outgrowsFloat32, roundOrigin } from './formats/placing.js';
import { simplifying } from './simplify.js';

/** Here `bbox` crops the mesh, not the points. */
export type OutputOptions = Pick<
  Options,
  | 'format'
  | 'ascii'
  | 'simplify'
  | 'compress'
  | 'split'
  | 'origin'
  | 'heightOffset'
  | 'confidence'
  | 'bbox'
  | 'flip'
  | 'layers'
>;

interface FormatNeeds {
  needsFloat32?: boolean;
  /** Whether the format has an up of its own, which the scan's must become. */
  standsUpright?: boolean;
}

/** The attributes that are made only for an output that asks. */
export function askedAttributes({ confidence }: OutputOptions): AttributeName[] {
  return confidence ? ['confidence'] : [];
}

function unparking(): Transform {
  return patchStep<CulledPatch>(async function* (patches) {
    for await (const culled of patches) yield await unparked(culled);
  });
}

function cropping(box: Bounds): Transform {
  return patchStep<CulledPatch>(async function* (patches) {
    for await (const whole of patches) {
      const part = cropPatch(whole, box);
      release(...arraysOfPatch(whole.patch));
      if (part) yield part;
    }
  });
}

function choosing(names: LayerName[]): Transform {
  const wanted = names.map((name) => LAYERS.findIndex((layer) => layer.name === name));
  return patchStep<CulledPatch>(async function* (patches) {
    for await (const whole of patches) {
      const kept = keptPart(whole);
      const { part } = subPart(kept, trianglesOfLayers(kept, wanted));
      release(...arraysOfPatch(whole.patch));
      if (part.triangles.length > 0) yield allKept(part, whole.cell);
    }
  });
}

/** For a change that is made in place. */
function editing(edit: (patch: Patch, culled: CulledPatch) => unknown): Transform {
  return patchStep<CulledPatch>(async function* (patches) {
    for await (const culled of patches) {
      edit(culled.patch, culled);
      yield culled;
    }
  });
}

function shift({ positions }: Patch, origin: Vector): void {
  for (let at = 0; at < positions.length; at++) positions[at] -= origin[at % 3];
}

export function flip({ normals, triangles }: Pick<Patch, 'normals' | 'triangles'>): void {
  for (let at = 0; at < normals.length; at++) normals[at] = -normals[at];
  for (let at = 0; at < triangles.length; at += 3)
    [triangles[at + 1], triangles[at + 2]] = [triangles[at + 2], triangles[at + 1]];
}

export function headerOf(info: MeshInfo, asked?: AttributeName[]): MeshHeader {
  const { recipe, bounds, extent, crs, expectedVertices, anchor, mayGrow, frame } = info;
  const { voxel } = recipe.settings;
  const reached = extent ?? padded(bounds, fieldReach(recipe.settings) * voxel * scaleOf(info.top ?? 0));
  return {
    voxel,
    bounds: frame ? boundsOutOfFrame(reached, frame) : reached,
    expectedVertices,
    attributes: attributesOf(recipe, asked),
    crs,
    groundScale: info.groundScale,
    anchor: frame ? ([...outOfFrame({ positions: Float64Array.from(anchor) }, frame)] as Vector) : anchor,
    mayGrow,
    up: frame?.up,
    hasLayers: Boolean(recipe.town),
  };
}

function within({ min, max }: Bounds, box: Bounds | undefined): Bounds {
  const clamped = (corner: Vector): Vector =>
    corner.map((value, axis) => Math.max(min[axis], Math.min(max[axis], value))) as Vector;
  return box ? { min: clamped(box.min), max: clamped(box.max) } : { min, max };
}

/** Simplifies, crops and shifts, in that order, on the way to the writer that `begin` makes. */
export function shapedChain(
  job: Job,
  options: OutputOptions & FormatNeeds,
  info: MeshInfo,
  begin: (header: MeshHeader) => OutputWriter,
): OutputChain {
  const { simplify, bbox, ascii, compress } = options;
  const given = headerOf(info, askedAttributes(options));
  const box = bbox && boxOf(bbox);
  const bounds = within(given.bounds, box);
  const isForced = !options.origin && options.needsFloat32 && outgrowsFloat32({ ...given, bounds });
  const origin = isForced || options.origin === 'auto' ? roundOrigin(bounds) : options.origin;
  if (isForced)
    job.notice(
      `This format holds only float32, so ${origin} is subtracted from every position. --origin chooses another place.`,
    );
  const [min, max] = [bounds.min, bounds.max].map(
    (corner) => corner.map((value, axis) => value - (origin?.[axis] ?? 0)) as Vector,
  );
  const expectedVertices = simplify ? 0 : given.expectedVertices;
  const { frame } = info;
  const upright = options.standsUpright && frame?.up ? reversed(frame) : undefined;
  const writer = begin({
    ...given,
    ...(upright ? { bounds: boundsOutOfFrame({ min, max }, upright), anchor: info.anchor } : { bounds: { min, max } }),
    ...{ expectedVertices, origin, ascii, compress },
  });
  if (options.layers && !given.hasLayers)
    throw new HermeshError('usage', '--layers chooses among the layers of a town, and this mesh is none. Add --town.');
  const edits = [
    options.layers && choosing(options.layers),
    frame && editing((patch) => outOfFrame(patch, frame)),
    box && cropping(box),
    origin && editing((patch) => shift(patch, origin)),
    upright && editing((patch) => outOfFrame(patch, upright)),
    options.flip ? editing(flip) : undefined,
  ].filter((step) => step !== undefined);
  const isLoadedByTasks = writer.takesParked && edits.length === 0;
  const first = simplify
    ? [simplifying(job, { error: simplify, voxel: given.voxel })]
    : isLoadedByTasks
      ? []
      : [unparking()];
  const closure = writer.takesParked ? undefined : new Closure();
  return {
    steps: [...first, ...edits, ...(closure ? [editing((_, culled) => closure.add(culled))] : [])],
    writer: { ...writer, finish: async () => ({ ...(await writer.finish()), origin, closed: closure?.isClosed }) },
  };
}
