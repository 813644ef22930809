// Plain data as bytes, as it would travel between threads: each array comes back with a buffer of its own.

import { Deserializer, Serializer } from 'node:v8';
import { release } from '../core/release.js';
import { type BlobRef, type Destination, putBlob, readBlob } from './blobs.js';

/** A value that waits in a blob for whoever needs it. */
export interface StoredValue {
  blob: BlobRef;
  bytes: number;
}

export function encodeValue(value: unknown): Buffer {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

/** Uses the bytes up. */
export function decodeValue(bytes: Uint8Array): unknown {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  const value = deserializer.readValue();
  release(bytes);
  return value;
}

export async function putValue({ place, key }: Destination, value: unknown): Promise<StoredValue> {
  const bytes = encodeValue(value);
  return { blob: await putBlob(place, key, bytes), bytes: bytes.length };
}

export async function loadValue<Value>({ blob, bytes }: StoredValue): Promise<Value> {
  const loaded = Buffer.allocUnsafeSlow(bytes);
  await readBlob(blob, 0, loaded);
  return decodeValue(loaded) as Value;
}
