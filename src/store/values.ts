// Plain data as bytes, as it would travel between threads: each array comes back with a buffer of its own.

import { DefaultSerializer, Deserializer } from 'node:v8';
import { bytesOf } from '../core/bytes.js';
import { release } from '../core/release.js';
import { type BlobRef, type Destination, putBlob, readBlob } from './blobs.js';

/** A value that waits in a blob for whoever needs it. */
export interface StoredValue {
  blob: BlobRef;
  bytes: number;
}

const VIEW_TYPES = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];

/** V8 alone would refuse an array in shared memory, and write the whole buffer of a part. Node's class hands them to us. */
class ArraySerializer extends DefaultSerializer {
  _writeHostObject(view: ArrayBufferView): void {
    this.writeUint32(VIEW_TYPES.findIndex((Type) => view instanceof Type));
    this.writeUint32(view.byteLength);
    this.writeRawBytes(bytesOf(view));
  }
}

class ArrayDeserializer extends Deserializer {
  _readHostObject(): ArrayBufferView {
    const Type = VIEW_TYPES[this.readUint32()];
    return new Type(new Uint8Array(this.readRawBytes(this.readUint32())).buffer);
  }
}

export function encodeValue(value: unknown): Buffer {
  const serializer = new ArraySerializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

/** Uses the bytes up. */
export function decodeValue(bytes: Uint8Array): unknown {
  const deserializer = new ArrayDeserializer(bytes);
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
