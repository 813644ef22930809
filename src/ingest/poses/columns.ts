// Which columns of a table of poses, sensors or a trajectory hold what: by their names, or else by their number.

import { inputError, quote } from '../../core/errors.js';
import { counted, grouped } from '../../core/wording.js';
import { quantile } from '../../math/statistics.js';
import { DEGREE } from '../../math/vectors.js';
import { isNumeric, withoutEmptyTail } from '../formats/dialect.js';
import { fieldsOf, isInDegrees, plainName } from '../formats/fields.js';
import { faultOfCell, parseEitherMark, unquoted } from '../formats/numbers.js';
import type { Row, TableHead, TextLine, Vocabulary } from '../formats/table-head.js';
import { poseFrom } from './matrix.js';
import { isTime } from './stamps.js';

/** `--sensor` needs only positions. */
export type Wanted = 'poses' | 'positions';

export interface Columns {
  form: 'position' | 'quaternion' | 'angles' | 'matrix';
  /** x, y, z and then qx, qy, qz, qw or roll, pitch, yaw; or a matrix by rows. */
  values: number[];
  name?: number;
  /** The frame's number. */
  number?: number;
  time?: number;
  /** Beside whole seconds. */
  nanoseconds?: number;
  /** As the header gives them: how many make a second, and how many radians one of each angle is. */
  ticksPerSecond?: number;
  radians?: (number | undefined)[];
  /** Set if the columns were found by their place in the row, and not by name. */
  isPlaced?: boolean;
}

const POSE_WIDTHS = [7, 12, 16];
const TICKS_PER_SECOND: [unit: RegExp, ticks: number][] = [
  [/^(ns|nsecs?|nanosec(ond)?s?)$/, 1e9],
  [/^([uµμ]s|usecs?|microsec(ond)?s?)$/, 1e6],
  [/^(ms|msecs?|millisec(ond)?s?)$/, 1e3],
];
const TIME_NAMES = [
  // ROS lists when a message arrived, and later when it was measured.
  /headerstamp$/,
  /^(t|ts|stamp|(gps|unix|utc|ros)?time(stamp)?)(s|secs?|seconds|[num]s|[num]secs?)?$/,
  /^(gps|(header)?stamp)?(secs?|seconds)$/,
];
const NANOSECONDS = /(nsecs?|nanosec(ond)?s?)$|^ns$/;
const FILE_NAME = /file|name|scan|path|cloud|^frame$/;
const LABEL = /^(frame|station|pose|setup)?(id|idx|index|no|nr|number|label)?$/;
const MATRIX_ENTRY = /^[a-z]+([0-4])([0-4])$/;

function allFound(columns: number[]): number[] | undefined {
  return columns.includes(-1) ? undefined : columns;
}

function columnsMatching(plain: string[], parts: string[], pattern: (part: string) => string): number[] | undefined {
  return allFound(parts.map((part) => plain.findIndex((name) => new RegExp(pattern(part)).test(name))));
}

function positionIn(names: string[]): number[] | undefined {
  const fields = fieldsOf(names);
  return (
    allFound((['x', 'y', 'z'] as const).map((axis) => fields.indexOf(axis))) ??
    columnsMatching(names.map(plainName), [...'xyz'], (axis) => `(position|translation|^(t|p|trans|prsr))${axis}$`)
  );
}

function quaternionIn(plain: string[]): number[] | undefined {
  const pattern = (part: string): string =>
    `(orientation|rotation|quaternion|^(q|qrs|quat|r|rot|o|ori)${part === 'w' ? '?' : ''})${part}$`;
  // Where the parts are numbered from 0, that one is the scalar.
  return columnsMatching(plain, [...'xyzw'], pattern) ?? columnsMatching(plain, [...'1230'], (part) => `^q${part}$`);
}

/** Entries such as m00 or r11, counted from 0 or from 1. The last column may be named as a position. */
function matrixIn(names: string[]): number[] | undefined {
  const entries = names.map((name) => MATRIX_ENTRY.exec(plainName(name))?.slice(1).join(''));
  const base = entries.includes('00') ? 0 : 1;
  const position = positionIn(names);
  const rows = [0, 1, 2, 3].map((row) =>
    [0, 1, 2, 3].map((column) => {
      const found = entries.indexOf(`${row + base}${column + base}`);
      return found < 0 && column === 3 ? (position?.[row] ?? -1) : found;
    }),
  );
  return allFound(rows.flat()) ?? allFound(rows.slice(0, 3).flat());
}

/** In brackets, or as the last word: `yaw (deg)`, `time_ns`. */
function unitOf(name: string): string {
  return /([\p{L}°]+)[)\]\s]*$/u.exec(name)?.[1].toLowerCase() ?? '';
}

function radiansOf(name: string): number | undefined {
  if (/deg(rees?)?$|°/.test(unitOf(name))) return DEGREE;
  return /rad(ians?)?$/.test(unitOf(name)) && unitOf(name) !== 'grad' ? 1 : undefined;
}

function valuesNamed(names: string[], wanted: Wanted): Columns | undefined {
  const plain = names.map(plainName);
  const [matrix, position, quaternion] = [matrixIn(names), positionIn(names), quaternionIn(plain)];
  if (matrix) return { form: 'matrix', values: matrix };
  if (!position) return undefined;
  if (wanted === 'positions') return { form: 'position', values: position };
  if (quaternion) return { form: 'quaternion', values: [...position, ...quaternion] };
  const angles = columnsMatching(plain, ['roll', 'pitch', 'yaw'], (angle) => `${angle}(deg(rees)?|rad(ians)?)?$`);
  return (
    angles && { form: 'angles', values: [...position, ...angles], radians: angles.map((at) => radiansOf(names[at])) }
  );
}

export function vocabularyOf(wanted: Wanted): Vocabulary {
  return {
    suffices: (names) => (positionIn(names) ?? valuesNamed(names, wanted)) !== undefined,
    knowsAny: (names) => fieldsOf(names).some(Boolean),
  };
}

function cellsAt(rows: Row[], column: number): string[] {
  return rows.map(({ cells }) => unquoted(cells[column] ?? ''));
}

/** Names may be numbers too, but a column of times stays one though a cell is damaged. */
function holdsNumbers(cells: string[]): boolean {
  return cells.every(isNumeric) || cells.filter((cell) => isNumeric(cell) && isTime(cell)).length > cells.length / 2;
}

/** The columns that tell which frame a row is for. */
function keysNamed(names: string[], { rows }: TableHead, { values }: Columns, wanted: Wanted): Partial<Columns> {
  const plain = names.map((name, column) => (values.includes(column) ? '-' : plainName(name)));
  const named = (pattern: RegExp): number[] => [...plain.keys()].filter((column) => pattern.test(plain[column]));
  const isText = (column: number): boolean => !holdsNumbers(cellsAt(rows, column));
  const varies = (column: number): boolean => new Set(cellsAt(rows, column)).size > Math.min(1, rows.length - 1);
  const rises = (column: number): boolean =>
    cellsAt(rows, column)
      .map((cell) => parseEitherMark(cell) ?? Number.NaN)
      .every((value, at, all) => !(value <= all[at - 1]));

  const [time] = TIME_NAMES.flatMap(named).filter((column) => !isText(column));
  const name = named(FILE_NAME).find((column) => isText(column) && (time === undefined || varies(column)));
  if (name !== undefined) return { name };
  const labels = [...named(FILE_NAME), ...named(LABEL).filter((column) => plain[column] !== '')];
  if (time !== undefined) {
    const nanoseconds = named(NANOSECONDS).find((column) => column !== time && !TIME_NAMES[1].test(plain[column]));
    const ticksPerSecond = TICKS_PER_SECOND.find(([unit]) => unit.test(unitOf(names[time])))?.[1];
    return { time, nanoseconds, ticksPerSecond, number: labels.find((column) => !isText(column) && varies(column)) };
  }
  const others = [...plain.keys()].filter((column) => plain[column] !== '-');
  const [label = others.find((column) => isText(column) || (column === 0 && rises(column)))] = labels;
  if (label === undefined) return {};
  // Scans that are named by numbers are no trajectory.
  const isScan = wanted === 'positions' && /file|name|scan|path|station/.test(plain[label]);
  return isText(label) || isScan ? { name: label } : { time: label };
}

function range(start: number, length: number): number[] {
  return Array.from({ length }, (_, at) => start + at);
}

/** A name or a time if there is one, and then the values. Undefined if the rows hold no pose. */
function byNumberOfCells({ rows }: TableHead): Columns | undefined {
  const lengths = rows.map(({ cells }) => {
    const filled = withoutEmptyTail(cells);
    return filled.length - 1 - filled.findLastIndex((cell) => !isNumeric(cell));
  });
  const usual = quantile(lengths, 0.5);
  const count = POSE_WIDTHS.find((width) => usual === width || usual === width + 1);
  if (!count) return undefined;
  const form = count === 7 ? 'quaternion' : 'matrix';
  const bare = rows.filter(({ cells }) => withoutEmptyTail(cells).length === count);
  if (2 * bare.length >= rows.length) return { form, values: range(0, count) };
  return { form, values: range(1, count), [holdsNumbers(cellsAt(rows, 0)) ? 'time' : 'name']: 0 };
}

function holdsPose({ cells }: Row, { values }: Columns): boolean {
  return typeof poseFrom(cells.slice(-values.length).map(parseEitherMark)) !== 'string';
}

export function findColumns(path: string, head: TableHead, wanted: Wanted): Columns {
  const { header, above, rows } = head;
  const named = header && valuesNamed(header.names, wanted);
  const refuse = ({ line, text }: TextLine, problem: string): never => {
    throw inputError(path, `the header in line ${grouped(line)}, ${quote(text)}, ${problem}.`);
  };
  if (header && named) {
    const used = named.values.map((column) => plainName(header.names[column]));
    const twice = used.find((name) => header.names.filter((other) => plainName(other) === name).length > 1);
    if (twice) refuse(header, `names ${twice} twice. Call the quaternion's parts qx, qy, qz and qw`);
    if (wanted === 'poses' && used.some(isInDegrees))
      refuse(header, "has latitudes and longitudes. Project them to the frames' unit of length");
    return { ...named, ...keysNamed(header.names, head, named, wanted) };
  }

  const placed = byNumberOfCells(head);
  if (wanted === 'positions' && !(placed && rows.some((row) => holdsPose(row, placed)))) {
    if (header && fieldsOf(header.names).some(Boolean)) refuse(header, 'lacks x, y or z');
    return { form: 'position', values: [1, 2, 3], [holdsNumbers(cellsAt(rows, 0)) ? 'time' : 'name']: 0 };
  }
  // A matrix in another order is no rotation, and is refused later. A quaternion in another order is one.
  const unread = header ?? above.find(({ text }) => /\bq[_.]?w\b.*\bq[_.]?x\b/i.test(text));
  if (unread && placed?.form !== 'matrix' && wanted === 'poses')
    refuse(unread, 'does not name the columns of a pose: x, y, z, and qx, qy, qz, qw or roll, pitch, yaw');
  if (placed) return { ...placed, isPlaced: true };
  const text = withoutEmptyTail(rows[0].cells).findLast((cell, at) => at > 0 && !isNumeric(cell));
  if (text !== undefined) throw inputError(path, `line ${grouped(rows[0].line)} has ${faultOfCell(text)}.`);
  throw inputError(
    path,
    `line ${grouped(rows[0].line)} has ${counted(rows[0].cells.filter(isNumeric).length, 'number')}, where a matrix has 12 or 16, and x, y, z with a quaternion 7. Name other columns in a header.`,
  );
}
