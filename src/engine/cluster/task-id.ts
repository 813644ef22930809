import { createHash, type Hash } from 'node:crypto';

/** Text waits in `spelt` until bytes come, because each update of a hash costs. */
function spell(value: unknown, spelt: string[], hash: Hash, seen: Map<object, number>): void {
  if (seen.has(value as object)) {
    // Thousands of blocks share one description of their segment.
    spelt.push(`#${seen.get(value as object)}`);
  } else if (ArrayBuffer.isView(value)) {
    hash.update(`${spelt.splice(0)},${value.byteLength}:`).update(value as Uint8Array);
  } else if (typeof value === 'object' && value !== null) {
    const entries = value instanceof Set || value instanceof Map ? [...value.entries()] : Object.entries(value);
    seen.set(value, seen.size);
    spelt.push('{');
    for (const [key, item] of entries) {
      if (item === undefined) continue;
      spelt.push(key);
      spell(item, spelt, hash, seen);
    }
    spelt.push('}');
  } else {
    spelt.push(typeof value === 'string' ? JSON.stringify(value) : String(value));
  }
}

/** A task is named by all that goes into it. Its encoded bytes would not do: V8 writes a number in more than one way. */
export function idOf(task: object): string {
  const hash = createHash('sha1');
  const spelt: string[] = [];
  spell(task, spelt, hash, new Map());
  return hash.update(spelt.join()).digest('hex').slice(0, 32);
}
