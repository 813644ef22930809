// Reads a file of poses: KITTI's, TUM's, a table of names and poses, or Stanford's .conf.

import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Vector } from '../../core/bounds.js';
import { explain, inputError } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import { byteSize, grouped } from '../../core/wording.js';
import { isComment, isNumeric } from '../formats/dialect.js';
import { numberIn, unquoted } from '../formats/numbers.js';
import type { PoseMatrix } from './matrix.js';
import { poseFrom } from './matrix.js';

const MOST_BYTES = 256 << 20;
/** Stanford's scanner looked down the z axis from far off. */
const STANFORD_SENSOR: Vector = [0, 0, 100];
const HEAD_BYTES = 4096;
/** The trace of a rotation whose quaternion ends in 0, as a normal with a column of zeros after it does. */
const HALF_TURN = -0.99;
const POSE_FILE_NAME = /\.(txt|conf|csv|tsv|tum|kitti)$/i;

export interface PoseRow {
  /** A frame's name or number, or a time. KITTI's rows have none. */
  key?: string;
  pose: PoseMatrix;
  /** In the frame, if it is not at the origin. */
  sensor?: Vector;
  line: number;
}

export interface PoseFile {
  path: string;
  /** How its rows find their frames. */
  by: 'order' | 'time' | 'name';
  rows: PoseRow[];
}

/** A name may have spaces in it, and decimal commas go with other separators. */
function cellsOf(line: string): string[] {
  const separator = /[;\t]/.test(line) ? /\s*[;\t]\s*/ : /,\s|,\S*,/.test(line) ? /\s*,\s*/ : /\s+/;
  const cells = line.split(separator).filter(Boolean).map(unquoted);
  return cells.flatMap((cell) => (cell.split(/\s+/).every(isNumeric) ? cell.split(/\s+/) : cell));
}

/** Undefined for a line that holds no pose and need not, and otherwise the row or what is wrong with it. */
function rowOf(text: string, line: number): PoseRow | string | undefined {
  const cells = cellsOf(text);
  if (isComment(text) || cells[0] === 'camera' || cells.filter(isNumeric).length < 3) return undefined;
  const isStanford = cells[0] === 'bmesh';
  if (isStanford) cells.shift();
  const words = cells.findLastIndex((cell) => !isNumeric(cell) && !/^[-+]?(nan|inf)/i.test(cell)) + 1;
  const keyCells = [8, 13, 17].includes(cells.length - words) ? words + 1 : words;
  const numbers = cells.slice(keyCells).map(numberIn);
  // Stanford's quaternion is of the inverse rotation.
  const pose = poseFrom(isStanford ? numbers.with(-1, -(numbers.at(-1) as number)) : numbers);
  if (typeof pose === 'string') return pose;
  return {
    key: cells.slice(0, keyCells).join(' ') || undefined,
    pose,
    sensor: isStanford ? STANFORD_SENSOR : undefined,
    line,
  };
}

function parsePoses(path: string, text: string): PoseFile {
  const rows = text.split(/\r\n?|\n/).flatMap((line, at) => {
    const row = rowOf(line.trim(), at + 1);
    if (typeof row === 'string') throw inputError(path, `the pose in line ${grouped(at + 1)} ${row}.`);
    return row ?? [];
  });
  const odd = rows.find(({ key }) => (key === undefined) !== (rows[0].key === undefined));
  if (odd) throw inputError(path, `line ${grouped(odd.line)} is not laid out as line ${grouped(rows[0].line)} is.`);
  const isTimed = rows.every(({ key = '' }) => isNumeric(key));
  if (rows[0]?.key === undefined || !isTimed) return { path, rows, by: rows[0]?.key ? 'name' : 'order' };
  const timed = rows.map((row) => ({ ...row, key: String(numberIn(row.key as string)) }));
  return { path, by: 'time', rows: timed.sort((a, b) => Number(a.key) - Number(b.key)) };
}

function wholeLines(text: string): string {
  return text.slice(0, text.lastIndexOf('\n') + 1);
}

/** A file that `isGrowing` may end in half a line, which is left for later. */
export function readPoseFile(path: string, isGrowing = false): PoseFile {
  try {
    if (statSync(path).size > MOST_BYTES)
      throw inputError(path, `a file of poses may have ${byteSize(MOST_BYTES)} at most.`);
    const text = decodeText(readFileSync(path));
    return parsePoses(path, isGrowing ? wholeLines(text) : text);
  } catch (error) {
    throw explain(error, 'input', path);
  }
}

/** By its first lines. No table of points has a rotation in every row. */
export function looksLikePoses(path: string): boolean {
  if (!POSE_FILE_NAME.test(path) || basename(path) === 'calib.txt') return false;
  const head = new Uint8Array(HEAD_BYTES);
  try {
    const file = openSync(path, 'r');
    const length = readSync(file, head);
    closeSync(file);
    const text = decodeText(head.subarray(0, length));
    const { rows, by } = parsePoses(path, length < HEAD_BYTES ? text : wholeLines(text));
    // Eight columns of points can hold a unit vector too, but their first does not rise from row to row.
    const rises = rows.every(({ key, line }, at) => at === 0 || (line > rows[at - 1].line && key !== rows[at - 1].key));
    return (
      rows.length > 0 && (by !== 'time' || (rises && rows.some(({ pose }) => pose[0] + pose[5] + pose[10] > HALF_TURN)))
    );
  } catch {
    return false;
  }
}
