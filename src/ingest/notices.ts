import { addToList } from '../core/lists.js';
import { counted } from '../core/wording.js';

/** One line for each thing worth saying, however many files it is true of. */
export class Notices {
  readonly #names = new Map<string, string[]>();

  add(name: string, message: string): void {
    if (this.#names.get(message)?.at(-1) !== name) addToList(this.#names, message, name);
  }

  /** Each line is given once. */
  *lines(): Generator<string> {
    for (const [message, [first, ...others]] of this.#names) {
      this.#names.delete(message);
      yield `${first}${others.length > 0 ? ` and ${counted(others.length, 'more file')}` : ''}: ${message}`;
    }
  }
}
