// The EPSG dataset, from a table that bin/make-epsg-table.py generates and describes.

import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

export interface EpsgEntry {
  name: string;
  /** A PROJ string, or "horizontal+vertical" codes. Empty for a method that PROJ strings cannot spell. */
  definition: string;
  datum?: number;
}

/** A Helmert shift from one datum to another, and where it holds. */
export interface DatumShift {
  /** West, south, east and north, in degrees. */
  area: number[];
  /** In metres, or −1 if unknown. */
  accuracy: number;
  /** As `+towgs84` has them: metres, arc seconds in the position vector convention, and parts per million. */
  parameters: number[];
}

let table: Buffer | undefined;

function epsgTable(): Buffer {
  table ??= gunzipSync(readFileSync(new URL('./epsg.tsv.gz', import.meta.url)));
  return table;
}

function valuesFrom(start: number): string[] {
  return epsgTable().toString('utf8', start, epsgTable().indexOf('\n', start)).split('\t');
}

function rowOf(key: string): string[] | undefined {
  const start = epsgTable().indexOf(`\n${key}\t`);
  return start < 0 ? undefined : valuesFrom(start + 1).slice(1);
}

/** Programs spell one name with other capitals and marks. */
export function lettersOf(name: string = ''): string {
  return name.toLowerCase().replace(/[^a-z0-9]/g, '');
}

/** Esri puts a prefix before a datum's name, and EPSG a word after it. */
function nameKey(name: string): string {
  return lettersOf(name.replace(/^(d|gcs)_| ensemble$/gi, ''));
}

export function lookUpEpsg(code: number): EpsgEntry | undefined {
  const row = rowOf(String(code));
  return row && { name: row[0], definition: row[1], datum: Number(row[2]) || undefined };
}

function shiftOf(values: number[]): DatumShift {
  return { area: values.slice(0, 4), accuracy: values[4], parameters: values.slice(5) };
}

/** `words` give its ellipsoid and prime meridian. The shifts lead to WGS 84. */
export function lookUpDatum(code: number): { words: string; shifts: DatumShift[] } | undefined {
  const [words, ...shifts] = rowOf(`datum:${code}`) ?? [];
  return words === undefined
    ? undefined
    : { words, shifts: shifts.map((shift) => shiftOf(shift.split(',').map(Number))) };
}

/** The shifts that lead straight from a datum to others than WGS 84. */
export function lookUpLinks(from: number): (DatumShift & { from: number; to: number })[] {
  return (rowOf(`links:${from}`) ?? []).map((link) => {
    const [to, ...values] = link.split(',').map(Number);
    return { ...shiftOf(values), from, to };
  });
}

/** By its own name, or that of a geographic system on it. */
export function datumNamed(name: string): number | undefined {
  return Number(rowOf(`named:${nameKey(name)}`)?.[0]) || undefined;
}

export function codeOfEsriName(name: string): number | undefined {
  return Number(rowOf(`esri:${nameKey(name)}`)?.[0]) || undefined;
}

/** As PROJ words. An ellipsoid may also be asked for by PROJ's name. */
export function lookUpWords(kind: 'projection' | 'ellipsoid', code: number | string): string | undefined {
  return rowOf(`${kind}:${code}`)?.[0];
}

/** In metres. */
export function lookUpUnit(code: number): number | undefined {
  return Number(rowOf(`unit:${code}`)?.[0]) || undefined;
}

/** The datum of the systems that have just this PROJ string, if they all have the same. */
export function datumOfDefinition(definition: string): number | undefined {
  const datums = new Set<number>();
  const wanted = `\t${definition}\t`;
  for (let at = epsgTable().indexOf(wanted); at >= 0; at = epsgTable().indexOf(wanted, at + 1))
    datums.add(Number(valuesFrom(at + 1)[1]));
  return datums.size === 1 ? [...datums][0] || undefined : undefined;
}
