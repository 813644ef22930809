// What the XML says of one scan: its fields and its pose.

import { inputError } from '../../../core/errors.js';
import { fromQuaternion, type PoseMatrix } from '../../poses/matrix.js';
import type { Role, Stream, StreamLayout } from './streams.js';
import { childAt, type Element, numberAt } from './xml.js';

export interface E57Scan {
  count: number;
  fileOffset: number;
  layout: StreamLayout;
  /** For each stream of the layout, its number among all of the scan's. */
  streamNumbers: number[];
  matrix: PoseMatrix;
  /** Whether its own description shows that a scanner stood at its origin: it is turned, or has rows or angles. */
  isStation: boolean;
}

const MOST_WITHOUT_DATA = 1000;

const CARTESIAN: Record<string, Role> = {
  cartesianX: 'x',
  cartesianY: 'y',
  cartesianZ: 'z',
  cartesianInvalidState: 'invalid',
};
const SPHERICAL: Record<string, Role> = {
  sphericalRange: 'x',
  sphericalAzimuth: 'y',
  sphericalElevation: 'z',
  sphericalInvalidState: 'invalid',
};
const OTHERS: Record<string, Role> = {
  colorRed: 'red',
  colorGreen: 'green',
  colorBlue: 'blue',
  isColorInvalid: 'colorInvalid',
  intensity: 'intensity',
  timeStamp: 'time',
  normalX: 'nx',
  normalY: 'ny',
  normalZ: 'nz',
};

function leavesOf(element: Element): Element[] {
  return element.children.flatMap((child) =>
    ['Structure', 'Vector'].includes(child.attributes.type) ? leavesOf(child) : child,
  );
}

function streamOf(name: string, field: Element, role: Role): Stream {
  const {
    type,
    precision,
    minimum = '-9223372036854775808',
    maximum = '9223372036854775807',
    scale = 1,
    offset = 0,
  } = field.attributes;
  if (type === 'Float')
    return { role, isFloat: true, bits: precision === 'single' ? 32 : 64, scale: 1, shift: 0, minimum: 0n };
  const isWhole = (text: string): boolean => /^\s*[+-]?\d{1,19}\s*$/.test(text);
  const span =
    type?.endsWith('Integer') && isWhole(minimum) && isWhole(maximum) ? BigInt(maximum) - BigInt(minimum) : -1n;
  if (span < 0n) throw inputError(name, `damaged: its field ${field.name} is not a number with a valid range.`);
  return {
    role,
    isFloat: false,
    bits: span === 0n ? 0 : span.toString(2).length,
    scale: Number(scale),
    shift: Number(offset),
    minimum: BigInt(minimum),
  };
}

/** Brings a colour to the range of 0 to 255, by the scan's stated limits. */
function withColorLimits(stream: Stream, scan: Element, field: Element): Stream {
  const low = numberAt(scan, 'colorLimits', `${field.name}Minimum`) ?? 0;
  const high =
    numberAt(scan, 'colorLimits', `${field.name}Maximum`) ??
    Number(field.attributes.maximum) * stream.scale + stream.shift;
  if (!field.name.startsWith('color') || !(high > low && high <= 65535)) return stream;
  const factor = 255 / (high - low);
  return { ...stream, scale: stream.scale * factor, shift: (stream.shift - low) * factor };
}

export function describeScan(name: string, scan: Element): E57Scan {
  const points = childAt(scan, 'points');
  const prototype = childAt(points, 'prototype');
  const fields = prototype ? leavesOf(prototype) : [];
  const names = fields.map((field) => field.name.replace(/^nor:/, ''));
  const has = ([x, y, z]: string[]): boolean => [x, y, z].every((each) => names.includes(each));
  const [hasCartesian, hasSpherical] = [CARTESIAN, SPHERICAL].map(Object.keys).map(has);
  const count = Number(points?.attributes.recordCount ?? 0);
  if (!Number.isSafeInteger(count) || count < 0)
    throw inputError(name, 'damaged: a scan has no valid count of points.');
  if (count > 0 && !hasCartesian && !hasSpherical)
    throw inputError(name, 'a scan has neither Cartesian nor spherical coordinates.');

  const isSpherical = !hasCartesian;
  const roles = new Map(Object.entries({ ...(isSpherical ? SPHERICAL : CARTESIAN), ...OTHERS }));
  const streamNumbers = [...names.keys()].filter((number) => roles.has(names[number]));
  const streams = streamNumbers.map((number) =>
    withColorLimits(streamOf(name, fields[number], roles.get(names[number]) as Role), scan, fields[number]),
  );
  if (count > MOST_WITHOUT_DATA && streams.every(({ bits }) => bits === 0))
    throw inputError(name, 'damaged: a scan counts over 1,000 points, but its fields can each have only one value.');
  const rotation = [...'xyzw'].map((part) => numberAt(scan, 'pose', 'rotation', part) ?? 0);
  const translation = [...'xyz'].map((axis) => numberAt(scan, 'pose', 'translation', axis) ?? 0);
  return {
    count,
    fileOffset: Number(points?.attributes.fileOffset),
    layout: { streams, isSpherical },
    streamNumbers,
    matrix: fromQuaternion(translation, rotation),
    isStation: hasSpherical || names.includes('rowIndex') || rotation.slice(0, 3).some(Boolean),
  };
}
