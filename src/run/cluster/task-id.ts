import { createHash, type Hash } from 'node:crypto';

/** Thousands of blocks share each. */
const segmentIds = new WeakMap<object, string>();

/** Text waits in `spelt` until bytes come, because each update of a hash costs. */
function spell(value: unknown, spelt: string[], hash: Hash): void {
  if (ArrayBuffer.isView(value)) {
    hash.update(`${spelt.splice(0)},${value.byteLength}:`).update(value as Uint8Array);
  } else if (typeof value === 'object' && value !== null) {
    const entries = value instanceof Set || value instanceof Map ? [...value.entries()] : Object.entries(value);
    spelt.push('{');
    for (const [key, item] of entries) {
      if (item === undefined) continue;
      spelt.push(key);
      if (key === 'segment') spelt.push(segmentIds.get(item) ?? (segmentIds.set(item, idOf(item)).get(item) as string));
      else spell(item, spelt, hash);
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
  spell(task, spelt, hash);
  return hash.update(spelt.join()).digest('hex').slice(0, 32);
}
