import { MessageChannel, type MessagePort } from 'node:worker_threads';

let nowhere: MessagePort | undefined;

/**
 * Frees arrays now, by sending them to a closed port. Left to the collector, each thread would sit on
 * tens of megabytes of them, and the memory budget could not hold. Each array must own its buffer.
 */
export function release(...arrays: (ArrayBufferView | undefined)[]): void {
  if (!nowhere) {
    nowhere = new MessageChannel().port1;
    nowhere.close();
  }
  nowhere.postMessage(null, buffersOf(arrays));
}

/** The distinct buffers behind some arrays, for a transfer list. */
export function buffersOf(arrays: (ArrayBufferView | undefined)[]): ArrayBuffer[] {
  const buffers = new Set(arrays.map((array) => array?.buffer));
  return [...buffers].filter((buffer): buffer is ArrayBuffer => buffer instanceof ArrayBuffer && buffer.byteLength > 0);
}
