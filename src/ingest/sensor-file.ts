// The file of `--sensor`: a table with a position for each input, or a trajectory.

import { basename, dirname, parse, resolve } from 'node:path';
import type { Vector } from '../core/bounds.js';
import { explain, inputError, quote } from '../core/errors.js';
import { grouped } from '../core/wording.js';
import { ByteStream } from '../io/byte-stream.js';
import { isComment, isNumeric, SEPARATORS, splitCells } from './formats/dialect.js';
import { fieldsOf, missingAxes, plainName } from './formats/fields.js';
import { Lines } from './formats/lines.js';
import { numberIn, unquoted } from './formats/numbers.js';
import { unwrap } from './formats/unwrap.js';
import { PoseFinder } from './poses/match.js';
import { translationOf } from './poses/matrix.js';
import { looksLikePoses, readPoseFile } from './poses/pose-file.js';
import type { Sensor, Trajectory } from './sensors.js';

const MOST_ROWS = 1_000_000;
const TIME_NAME = /^(t|(gps)?time(stamp)?|(gps)?seconds)$/;

/** Undefined for an input that the table does not list. */
export type SensorFinder = (input: string) => Sensor | undefined;

/** A position may also be one cell, written as for the flag. */
function cellsOf(line: string): string[] {
  const readings = SEPARATORS.map((separator) => splitCells(line, separator).map(unquoted));
  const spread = readings.map((cells) =>
    cells.flatMap((cell) =>
      /^[^,]+(,\s*[-+.\de]+){2}$/i.test(cell) && !isNumeric(cell) && isNumeric(cell.split(',')[0])
        ? cell.split(',')
        : cell,
    ),
  );
  const fits = (cells: string[]): boolean => cells.length >= 4 && cells.filter(isNumeric).length >= 3;
  return spread.find(fits) ?? readings.find((cells) => cells.length >= 4) ?? [];
}

/** The columns of the key (a time or a file), x, y and z, if this line names them. */
function columnsNamed(cells: string[]): number[] | undefined {
  const fields = fieldsOf(cells);
  if (missingAxes(fields).length > 0) return undefined;
  const time = cells.findIndex((cell) => TIME_NAME.test(plainName(cell)));
  const file = cells.findIndex((cell) => /file|name|scan|path/i.test(cell));
  return [
    [file, time, fields.indexOf(undefined)].find((at) => at >= 0) ?? 0,
    ...(['x', 'y', 'z'] as const).map((axis) => fields.indexOf(axis)),
  ];
}

async function* rowsOf(name: string, input: ByteStream): AsyncGenerator<[key: string, position: Vector]> {
  const lines = new Lines(await unwrap(input), { notice: () => {} });
  let columns = [0, 1, 2, 3];
  let rows = 0;
  for (let first = 1, some = await lines.some(); some.length > 0; first = lines.number, some = await lines.some()) {
    for (const [index, line] of some.entries()) {
      const cells = cellsOf(line.trim().replace(/^(#|\/\/)\s*/, ''));
      const position = columns.slice(1).map((column) => numberIn(cells[column])) as Vector;
      if (position.every(Number.isFinite) && !isComment(line)) {
        if (++rows > MOST_ROWS)
          throw inputError(
            name,
            `over the limit of ${grouped(MOST_ROWS)} rows for --sensor. Thin it: ten a second are plenty.`,
          );
        yield [cells[columns[0]], position];
      } else if (!isComment(line) && position.filter(Number.isFinite).length === 2) {
        const bad = cells[columns[1 + position.findIndex((value) => !Number.isFinite(value))]];
        throw inputError(name, `line ${grouped(first + index)} has ${quote(bad ?? '')} where a number is expected.`);
      } else if (rows === 0) {
        columns = columnsNamed(cells) ?? columns;
      } else if (/\w/.test(line) && !isComment(line)) {
        throw inputError(
          name,
          `line ${grouped(first + index)} is ${quote(line)}, where a file or a time, and x, y and z are expected.`,
        );
      }
    }
  }
  if (rows === 0) throw inputError(name, '--sensor needs rows of a file name or a GPS time, then x, y and z.');
}

function trajectoryOf(name: string, values: number[]): Trajectory {
  if (values.length < 8) throw inputError(name, 'a trajectory needs at least two rows.');
  const order = Uint32Array.from({ length: values.length / 4 }, (_, row) => 4 * row).sort(
    (a, b) => values[a] - values[b],
  );
  // Shared, so that it is not copied to the workers with every run.
  const trajectory = new Float64Array(new SharedArrayBuffer(8 * values.length));
  for (const [row, at] of order.entries()) trajectory.set(values.slice(at, at + 4), 4 * row);
  return trajectory;
}

export async function readSensorFile(name: string, notice?: (message: string) => void): Promise<SensorFinder> {
  if (looksLikePoses(name)) {
    notice?.(
      `${name} holds poses, which were not applied: --sensor takes only their positions. --poses moves the frames.`,
    );
    const finder = new PoseFinder(readPoseFile(name));
    // Times and positions are a trajectory.
    if (finder.file.by !== 'time') return (input) => translationOf(finder.find(input).pose);
  }
  const byFile = new Map<string, Vector>();
  const timed: number[] = [];
  let input: ByteStream | undefined;
  try {
    input = ByteStream.ofFile(name, name);
    for await (const [key, position] of rowsOf(name, input)) {
      if (byFile.size === 0 && isNumeric(key)) timed.push(numberIn(key), ...position);
      else
        byFile
          .set(resolve(dirname(name), key), position)
          .set(resolve(key), position)
          .set(key, position);
    }
  } catch (error) {
    throw explain(error, 'input', `${name} (--sensor takes x,y,z or a file)`);
  } finally {
    input?.close();
  }
  if (byFile.size > 0)
    return (path) => byFile.get(resolve(path)) ?? byFile.get(basename(path)) ?? byFile.get(parse(path).name);
  const trajectory = trajectoryOf(name, timed);
  return () => trajectory;
}
