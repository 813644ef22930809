// The steps that change a mesh on its way to one output, in their order.

import type { Bounds, Vector } from '../core/bounds.js';
import { boxOf, longestSide, padded } from '../core/bounds.js';
import { HermeshError } from '../core/errors.js';
import { scaleOf } from '../core/lattice.js';
import { checkOutputOptions } from '../core/option-checks.js';
import { crsText } from '../crs/crs.js';
import type { Job } from '../engine/job.js';
import { fieldReach } from '../field/reach.js';
import type { Polygon } from '../ingest/clip.js';
import { clipIn, readClip } from '../ingest/clip.js';
import { boundsOutOfFrame, outOfFrame } from '../math/local-frame.js';
import type { AttributeName } from '../mesh/attributes.js';
import { ATTRIBUTE_NAMES, attributesOf } from '../mesh/attributes.js';
import { Closure } from '../mesh/closure.js';
import type { MeshInfo } from '../mesh/source.js';
import type { OutputChain, OutputWriter } from './chain.js';
import { choosing, clipping, cropping, editing, unparking } from './edits.js';
import type { MeshHeader } from './formats/mesh-writer.js';
import type { OutputOptions } from './output-options.js';
import { askedAttributes, squareOf } from './output-options.js';
import type { PaletteFinder } from './paint/painting.js';
import { joiningCells, painting, paletteFinder } from './paint/painting.js';
import type { FormatNeeds } from './placing-steps.js';
import { placingSteps } from './placing-steps.js';
import { simplifying } from './simplify.js';
import { closing } from './solid/closing.js';
import { cuttingSquares } from './split.js';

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
    hasLayers: recipe.hasLayers,
  };
}

function clampedTo({ min, max }: Bounds, box: Bounds | undefined): Bounds {
  const clamped = (corner: Vector): Vector =>
    corner.map((value, axis) => Math.max(min[axis], Math.min(max[axis], value))) as Vector;
  return box ? { min: clamped(box.min), max: clamped(box.max) } : { min, max };
}

export interface Shaping extends OutputOptions, FormatNeeds {
  /** Who makes the texture, if the format has one: a step, or the writer itself. */
  textures?: 'step' | 'writer';
}

async function outlineOf(job: Job, path: string, { crs }: MeshInfo): Promise<Polygon[]> {
  return clipIn(readClip(path), crs, (message) => job.notice(message));
}

/** `findPalette` is for a writer that makes its own textures. */
export async function shapedChain(
  job: Job,
  options: Shaping,
  info: MeshInfo,
  begin: (header: MeshHeader, findPalette?: PaletteFinder) => OutputWriter,
): Promise<OutputChain> {
  const { simplify, bbox, ascii, compress, texture, ortho, deviation, solid, layers, textures } = options;
  checkOutputOptions(options, (note) => job.notice(note));
  const { frame } = info;
  const given = headerOf(info, askedAttributes(options));
  if (layers && !given.hasLayers)
    throw new HermeshError('usage', '--layers chooses among the layers of a town, and this mesh is none. Add --town.');
  const [box, square] = [bbox, squareOf(options)].map((corners) => corners && boxOf(corners));
  if (square && frame) throw new HermeshError('usage', '--square needs points on a map with z up.');
  const isTextured = Boolean((texture || ortho) && textures);
  const isPainted = { texture: isTextured && textures === 'step', colors: Boolean(ortho) && !isTextured, deviation };
  const findPalette = texture || ortho || deviation ? await paletteFinder(job, info, options) : undefined;
  const has = { colors: !isTextured && (ortho || given.attributes.includes('colors')), deviation };
  const attributes = ATTRIBUTE_NAMES.filter((name) =>
    name in has ? has[name as keyof typeof has] : given.attributes.includes(name),
  );
  const reached = solid ? padded(given.bounds, longestSide(given.bounds) / 2) : given.bounds;
  const {
    header,
    steps: placing,
    volumeScale,
  } = await placingSteps(job, options, info, {
    ...given,
    ...{ attributes, ascii, compress, isTextured, bounds: clampedTo(clampedTo(reached, box), square) },
    expectedVertices: simplify || square ? 0 : given.expectedVertices,
  });
  const writer = begin(header, isTextured ? findPalette : undefined);
  const closure = writer.takesParked ? undefined : new Closure();
  let volume: number | undefined;
  const onVolume = (own: number): void => {
    volume = own * volumeScale;
  };

  // Simplifying keeps borders as they are, so what must match other outputs is cut before it.
  const cuts = [
    options.clip && clipping(await outlineOf(job, options.clip, info), frame),
    square && cropping(square, given.voxel),
  ];
  const side = square ? undefined : options.split;
  if (side && options.toCrs && isPainted.texture)
    throw new HermeshError('usage', 'A texture cannot go with both --split and --to-crs.');
  const paints = Object.values(isPainted).some(Boolean);
  const [before, after] = [
    cuts,
    [
      layers && choosing(layers),
      frame && editing((patch) => outOfFrame(patch, frame)),
      box && cropping(box, given.voxel),
      solid && closing(job, info, onVolume),
      closure && editing((_, culled) => closure.add(culled)),
      paints && joiningCells(),
      // The squares of another map are cut by the writer, once the mesh is on that map.
      side && !options.toCrs && cuttingSquares(side, given.voxel, frame),
      paints && painting(job, info, findPalette as PaletteFinder, isPainted),
      ...placing,
    ],
  ].map((steps) => steps.filter((step) => typeof step === 'function'));
  const isSimplifiedHere = simplify && textures !== 'writer';
  const isReducedAfterCut = textures === 'writer' ? options.clip || layers || box : simplify && before.length > 0;
  const isLoadedByTasks =
    before.length === 0 && (isSimplifiedHere || (writer.takesParked && after.length === 0 && !isTextured));
  return {
    steps: [
      ...(isLoadedByTasks ? [] : [unparking()]),
      // A shared vertex that loses triangles to a cut stays locked. So that tiling cannot show, only cells' borders are shared by then.
      ...(isReducedAfterCut ? [joiningCells()] : []),
      ...before,
      ...(isSimplifiedHere
        ? [simplifying(job, { error: simplify, voxel: given.voxel, ignoresColors: isTextured })]
        : []),
      ...after,
    ],
    writer: {
      ...writer,
      finish: async () => ({
        ...(await writer.finish()),
        origin: header.origin,
        closed: closure?.isClosed,
        volume,
        ...(header.crs !== given.crs && { crs: header.crs ? crsText(header.crs) : null }),
      }),
    },
  };
}
