// Puts a GeoJSON text's tokens together again, one feature at a time. stream-json's own assembler would round long whole
// numbers, let a `__proto__` key set a prototype, and grow without limit.

import type { Token } from 'stream-json/core/parser.js';
import { grouped } from '../../core/wording.js';
import { featureError, MOST_CORNERS, numberOrText } from './feature.js';

type Container = Record<string, unknown> | unknown[];

/** A feature or a bare geometry, or the `crs` member of an outermost object. */
export type Item = { number: number; value: unknown } | { crs: unknown };

/** Of one feature. A corner is a list and up to four numbers, and the rest is for attributes. */
const MOST_VALUES = 6 * MOST_CORNERS;
/** Of one feature's keys and strings. */
export const MOST_LETTERS = 1 << 24;

export class ItemAssembler {
  /** Those that are whole. The caller takes them away. */
  readonly items: Item[] = [];
  readonly #path: string;
  /** The containers that have not ended, outermost first, each with the key that it will go under. */
  readonly #open: { container: Container; key: string }[] = [];
  /** The list of features. What ends in it becomes an item, so it stays empty. */
  #features: Container | undefined;
  #key = '';
  #count = 0;
  #values = 0;
  #letters = 0;

  constructor(path: string) {
    this.#path = path;
  }

  take(token: Token): void {
    switch (token.name) {
      case 'startObject':
      case 'startArray':
        this.#start(token.name === 'startArray' ? [] : {});
        break;
      case 'endObject':
      case 'endArray':
        this.#end();
        break;
      case 'keyValue':
        this.#letters += token.value.length;
        this.#key = token.value;
        break;
      case 'stringValue':
        this.#letters += token.value.length;
        this.#add(token.value);
        break;
      case 'numberValue':
        this.#add(numberOrText(token.value));
        break;
      case 'nullValue':
      case 'trueValue':
      case 'falseValue':
        this.#add(token.value);
    }
  }

  #start(container: Container): void {
    const depth = this.#open.length;
    if (depth === 0) this.#features = undefined;
    if (Array.isArray(container) && (depth === 0 || (depth === 1 && this.#key === 'features')))
      this.#features ??= container;
    this.#open.push({ container, key: this.#key });
  }

  #end(): void {
    const [{ container, key }] = this.#open.splice(-1);
    this.#key = key;
    const isCollection = this.#open.length === 0 && this.#features;
    if (!isCollection) this.#add(container);
  }

  #add(value: unknown): void {
    if (++this.#values > MOST_VALUES || this.#letters > MOST_LETTERS) {
      const limits = `${grouped(MOST_CORNERS)} corners or 16 MiB of text`;
      throw featureError(this.#path, this.#count + 1, `is over the limit of ${limits}`);
    }
    const parent = this.#open.at(-1)?.container;
    if (!parent || parent === this.#features) {
      this.items.push({ number: ++this.#count, value });
      this.#values = this.#letters = 0;
    } else if (Array.isArray(parent)) parent.push(value);
    else if (this.#key === 'crs' && this.#open.length === 1) this.items.push({ crs: value });
    else if (this.#key === '__proto__')
      Object.defineProperty(parent, this.#key, { value, enumerable: true, configurable: true, writable: true });
    else parent[this.#key] = value;
  }
}
