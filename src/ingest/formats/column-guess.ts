// Judges what unnamed columns are from their values.

import type { Field } from './fields.js';

/** Sample rows. A cell that is not a number is undefined. */
export type Rows = (number | undefined)[][];

function triplesAt(rows: Rows, start: number): number[][] {
  return rows
    .map((row) => row.slice(start, start + 3) as number[])
    .filter((triple) => triple.every(Number.isFinite) && triple.some(Boolean));
}

function areUnitVectors(triples: number[][]): boolean {
  const units = triples.filter((triple) => Math.abs(Math.hypot(...triple) - 1) < 0.02);
  return triples.length > 0 && units.length >= 0.9 * triples.length;
}

function areColors(triples: number[][]): boolean {
  const values = triples.flat();
  return (
    values.every((value) => value >= 0 && value <= 1) ||
    values.every((value) => Number.isInteger(value) && value >= 0 && value < 65536)
  );
}

/** Point numbers: 1, 2, 3, … down the whole sample. With gaps, only before a column that is plainly measured. */
function countsRows(rows: Rows, column: number): boolean {
  const numbered = rows.filter((row) => Number.isFinite(row[column])) as number[][];
  const steps = numbered.slice(1).map((row, at) => row[column] - numbered[at][column]);
  const rises = numbered.every((row) => Number.isInteger(row[column])) && steps.every((step) => step > 0);
  // The x of a grid is whole and rises too, but its y stays the same.
  const fractions = new Set(numbered.map((row) => row[column + 1]).filter((value) => value % 1));
  return steps.length >= 2 && rises && (steps.every((step) => step === 1) || fractions.size > numbered.length / 2);
}

/** Colours follow an intensity, as in PTS, unless what follows them can only be their alpha. */
function guessColor(rows: Rows, fields: (Field | undefined)[], first: number): void {
  const places = [...fields.keys()].filter(
    (at) => at >= first && at + 3 <= fields.length && !fields.slice(at, at + 3).some(Boolean),
  );
  const fitting = places.filter((at) => areColors(triplesAt(rows, at)));
  const isOpaque = (column: number): boolean => [255, 1].some((full) => rows.every((row) => row[column] === full));
  const at = fitting.length > 1 && fitting[1] === first + 1 && !isOpaque(first + 3) ? fitting[1] : fitting[0];
  if (at !== undefined) fields.splice(at, 3, 'red', 'green', 'blue');
}

export function guessFields(rows: Rows, width: number): (Field | undefined)[] {
  const fields: (Field | undefined)[] = Array(width).fill(undefined);
  const isNumbers = (column: number): boolean =>
    rows.filter((row) => Number.isFinite(row[column])).length * 2 >= rows.length;
  let start = 0;
  while (start + 3 < width && !isNumbers(start)) start++;
  const spare = width - start - 3;
  if (spare % 3 === 1 && countsRows(rows, start)) start++;
  fields.splice(start, 3, 'x', 'y', 'z');

  // CloudCompare puts normals last, so the search runs from the end.
  for (let at = width - 3; at >= start + 3; at--) {
    const triples = triplesAt(rows, at);
    const isOnlyCandidate =
      width === start + 6 && !areColors(triples) && triples.some((triple) => triple.some((value) => value < 0));
    if (areUnitVectors(triples) || isOnlyCandidate) {
      fields.splice(at, 3, 'nx', 'ny', 'nz');
      break;
    }
  }
  guessColor(rows, fields, start + 3);
  if (start + 3 < width && !fields[start + 3] && isNumbers(start + 3)) fields[start + 3] = 'intensity';
  return fields;
}

export function describeGuess(fields: (Field | undefined)[]): string {
  return `its columns have no names, and were read as ${fields.map((field) => field ?? '_').join(',')}. --columns overrides that.`;
}
