// Finds the points in a stream of JSON tokens, without building the document.

import type { Token } from 'stream-json/core/parser.js';
import { type Field, fieldNamed, missingAxes, plainName } from './fields.js';
import { faultOfCell, numberOfCell } from './numbers.js';

export type Point = Partial<Record<Field, number>>;

export interface PointListener {
  object(point: Point): void;
  /** A point that is a bare list of numbers. */
  row(values: number[]): void;
  /** An entry in a list of normals that runs beside the points. */
  normal(values: number[]): void;
  /** Text under the key `type`, and that of a GeoJSON `crs` member's name. */
  label(key: 'type' | 'crs', text: string): void;
  /** An object with a list of points has ended. */
  frame(frame: { name?: string; pose?: object }, pointsBefore: number): void;
  readonly pointsSoFar: number;
  refuse(problem: string): never;
}

type Triple = readonly [Field, Field, Field];

const POSITION: Triple = ['x', 'y', 'z'];
const NORMAL: Triple = ['nx', 'ny', 'nz'];
const COLOR: Triple = ['red', 'green', 'blue'];
const VECTOR_KEYS: [RegExp, Triple][] = [
  [/^(p|pos|position|point|xyz|coords|coordinates|location)$/, POSITION],
  [/^(n|norm|normal)$/, NORMAL],
  [/^(colou?r|rgba?)$/, COLOR],
];
const POINT_LIST_KEY = /^(points|positions|vertices|data|features|cloud|pointcloud|rows|items|records|results)$/;
/** GeoJSON spreads a point over these. */
const PART_KEY = /^(geometry|properties)$/;
const LONGEST_ROW = 64;
const MOST_CACHED_KEYS = 1000;

interface Key {
  text: string;
  field?: Field;
  vector?: Triple;
  list?: 'points' | 'normals';
  isPart: boolean;
}

/** An array or an object that is open. */
interface Scope {
  isArray: boolean;
  /** The key that it stands under, if its parent is an object. */
  under?: Key;
  /** The list that its items belong to. Items of other arrays are metadata. */
  list?: 'points' | 'normals';
  /** The list that it is itself an item of. */
  itemOf?: 'points' | 'normals';
  holdsList: boolean;
  key?: Key;
  numbers: number[];
  point: Point;
  /** Of an object that may be a frame. */
  name?: string;
  pose?: object;
  pointsBefore: number;
}

export class JsonPoints {
  readonly #listener: PointListener;
  readonly #stack: Scope[] = [];
  /** While a `pose` is open: its values, and how deep in it the parser is. */
  #pose: { values: unknown[]; depth: number } | undefined;
  readonly #keys = new Map<string, Key>();

  constructor(listener: PointListener) {
    this.#listener = listener;
  }

  #keyOf(text: string): Key {
    let key = this.#keys.get(text);
    if (!key) {
      const plain = plainName(text);
      const vector = VECTOR_KEYS.find(([pattern]) => pattern.test(plain))?.[1];
      const list = POINT_LIST_KEY.test(plain) ? 'points' : plain === 'normals' ? plain : undefined;
      key = { text, field: fieldNamed(text), vector, list, isPart: PART_KEY.test(plain) };
      if (this.#keys.size < MOST_CACHED_KEYS) this.#keys.set(text, key);
    }
    return key;
  }

  #open(isArray: boolean): void {
    const parent = this.#stack.at(-1);
    const under = parent?.key;
    const itemOf = parent ? parent.list : 'points';
    const list = isArray ? (under ? under.list : itemOf) : undefined;
    if (list) for (const scope of this.#stack) scope.holdsList = true;
    const pointsBefore = this.#listener.pointsSoFar;
    this.#stack.push({ isArray, under, list, itemOf, holdsList: false, numbers: [], point: {}, pointsBefore });
  }

  #value(value: number | string): void {
    const scope = this.#stack.at(-1);
    if (!scope) this.#listener.refuse('a bare value where a point is expected');
    if (typeof value === 'string' && scope.key?.text === 'type') this.#listener.label('type', value);
    if (typeof value === 'string' && scope.key?.text === 'name' && this.#stack.at(-2)?.under?.text === 'crs')
      this.#listener.label('crs', value);
    if (typeof value === 'string' && scope.key?.text === 'name') scope.name = value;
    const field = scope.key?.field;
    if (!(scope.isArray ? scope.list || scope.under?.vector : field)) return;
    const number = typeof value === 'number' ? value : numberOfCell(value, { decimal: '.' });
    if (number === undefined) {
      if (!scope.itemOf || field === 'class') return;
      this.#listener.refuse(`the text ${faultOfCell(String(value))}`);
    }
    // A field's own name beats an alias.
    if (field && (scope.point[field] === undefined || scope.key?.text === field)) scope.point[field] = number;
    if (scope.isArray && scope.numbers.push(number) > LONGEST_ROW) {
      this.#listener.refuse('a flat list of numbers. Give each point its own list, as in [[x,y,z,nx,ny,nz], …]');
    }
  }

  #close(): void {
    const { isArray, under, itemOf, holdsList, numbers, point, name, pose, pointsBefore } = this.#stack.pop() as Scope;
    if (holdsList && pose) this.#listener.frame({ name, pose }, pointsBefore);
    const parent = this.#stack.at(-1);
    const values = isArray ? numbers : POSITION.flatMap((axis) => point[axis] ?? []);
    if (parent && under?.vector) {
      for (const [part, value] of values.slice(0, 3).entries()) parent.point[under.vector[part]] = value;
    }
    if (parent && (under?.isPart || (under?.vector && values.length === 0))) Object.assign(parent.point, point);
    if (!itemOf || (values.length === 0 && (isArray || holdsList || !parent))) return;
    if (values.length < 3) {
      if (holdsList) return;
      const missing = isArray ? POSITION.slice(values.length) : missingAxes(Object.keys(point));
      this.#listener.refuse(`a point with no ${missing.join(', ')}. Points need x, y and z`);
    }
    if (itemOf === 'normals') this.#listener.normal(values);
    else if (isArray) this.#listener.row(values);
    else if (!holdsList) this.#listener.object(point);
  }

  #takeInPose(pose: { values: unknown[]; depth: number }, token: Token): void {
    if (token.name === 'startArray') pose.depth++;
    else if (token.name === 'endArray' && --pose.depth === 0) this.#pose = undefined;
    else if (token.name.endsWith('Value') && pose.values.length <= LONGEST_ROW)
      pose.values.push(token.name === 'numberValue' ? Number(token.value) : undefined);
  }

  take(token: Token): void {
    const scope = this.#stack.at(-1);
    if (!this.#pose && scope?.key?.text === 'pose' && token.name === 'startObject') scope.pose = {};
    if (!this.#pose && scope?.key?.text === 'pose' && token.name === 'startArray') {
      this.#pose = { values: [], depth: 0 };
      scope.pose = this.#pose.values;
    }
    if (this.#pose) this.#takeInPose(this.#pose, token);
    else if (token.name === 'numberValue') this.#value(Number(token.value));
    else if (token.name === 'keyValue') (scope as Scope).key = this.#keyOf(token.value);
    else if (token.name === 'stringValue') this.#value(token.value);
    else if (token.name === 'nullValue') this.#value(Number.NaN);
    else if (token.name === 'startArray' || token.name === 'startObject') this.#open(token.name === 'startArray');
    else if (token.name === 'endArray' || token.name === 'endObject') this.#close();
  }
}
