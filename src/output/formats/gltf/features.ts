// The table of features, which viewers pick and style by: a row for each class, and then one for each building.

import { bytesOf, joined } from '../../../core/bytes.js';
import { decodeBuildings } from '../../../mesh/buildings.js';
import { LAYERS } from '../../../mesh/layers.js';
import { BUILDING_CLASS, measuresOf } from '../../../mesh/ownership.js';
import type { Ownership } from '../../../mesh/patch.js';

export const FEATURES = 'EXT_mesh_features';
export const METADATA = 'EXT_structural_metadata';

const TEXTS = ['layer', 'id', 'attributes'] as const;
/** What is no building has 0 for these, because CesiumJS stops at a style that compares a missing value. */
const MEASURES = [
  'height',
  'groundHeight',
  'eavesHeight',
  'topHeight',
  'footprintArea',
  'roofArea',
  'volume',
  'pointCount',
  'rmse',
] as const;

type Row = Record<(typeof TEXTS)[number], string> & { class: number } & Partial<ReturnType<typeof measuresOf>>;

const CLASS_ROWS = Array.from({ length: 1 + Math.max(...LAYERS.map(({ code }) => code)) }, (_, code): Row => {
  const layer = LAYERS.find((each) => each.code === code)?.name ?? '';
  return { layer, id: layer, attributes: '{}', class: code };
});

export interface TableSize {
  rows: number;
  /** Of its views: the offsets and the bytes of each text, the classes, and each measure. */
  lengths: number[];
}

/** Holds only the rows that have not been taken yet. */
export class FeatureTable implements TableSize {
  rows = 0;
  readonly lengths: number[] = Array(2 * TEXTS.length + 1 + MEASURES.length).fill(0);
  readonly #waiting: Uint8Array[][] = this.lengths.map(() => []);
  /** A building may run on from one primitive into the next. */
  #lastRows = new Map<number, number>();

  constructor() {
    for (const at of TEXTS.keys()) this.#append(2 * at, Uint32Array.of(0));
    this.#add(CLASS_ROWS);
  }

  #append(view: number, values: ArrayBufferView): void {
    this.#waiting[view].push(bytesOf(values));
    this.lengths[view] += values.byteLength;
  }

  #add(rows: Row[]): void {
    for (const [at, name] of TEXTS.entries()) {
      const ends = Uint32Array.from(rows, (row) => {
        this.#append(2 * at + 1, new TextEncoder().encode(row[name]));
        return this.lengths[2 * at + 1];
      });
      this.#append(2 * at, ends);
    }
    this.#append(
      2 * TEXTS.length,
      Uint8Array.from(rows, (row) => row.class),
    );
    for (const [at, name] of MEASURES.entries())
      this.#append(
        2 * TEXTS.length + 1 + at,
        Float64Array.from(rows, (row) => row[name] ?? 0),
      );
    this.rows += rows.length;
  }

  /** Returns the row of each vertex, if there are buildings. */
  enter({ owners, buildings }: Ownership): Uint32Array | undefined {
    if (buildings.length === 0) return undefined;
    const [rowOf, added] = [new Map<number, number>(), [] as Row[]];
    for (const [owner, building] of decodeBuildings(buildings)) {
      const { id, attributes = {} } = building;
      const row = {
        ...CLASS_ROWS[BUILDING_CLASS],
        ...measuresOf(building),
        id,
        attributes: JSON.stringify(attributes),
      };
      rowOf.set(owner, this.#lastRows.get(owner) ?? this.rows + added.push(row) - 1);
    }
    this.#add(added);
    this.#lastRows = rowOf;
    return owners.map((owner) => rowOf.get(owner) ?? BUILDING_CLASS);
  }

  /** What each view has gained since the last call. */
  take(): Uint8Array[] {
    return this.#waiting.map((pieces) => joined([new Uint8Array(0), ...pieces.splice(0)]));
  }
}

export function metadataOf(rows: number, firstView: number): object {
  const firstNumber = firstView + 2 * TEXTS.length;
  const columns = [
    ...TEXTS.map((name, at) => ({
      name,
      kind: { type: 'STRING' },
      views: { stringOffsets: firstView + 2 * at, values: firstView + 2 * at + 1 },
    })),
    ...['class', ...MEASURES].map((name, at) => ({
      name,
      kind: { type: 'SCALAR', componentType: name === 'class' ? 'UINT8' : 'FLOAT64' },
      views: { values: firstNumber + at },
    })),
  ];
  const byName = (field: 'kind' | 'views'): object =>
    Object.fromEntries(columns.map((each) => [each.name, each[field]]));
  return {
    schema: { id: 'hermesh', classes: { surface: { properties: byName('kind') } } },
    propertyTables: [{ class: 'surface', count: rows, properties: byName('views') }],
  };
}
