// What a disk and a bucket can both do. Failures carry a `code`, for `explain`.

/** How an input is read. */
export interface ReadAccess {
  /** Of the file when its reading began: its ETag, or its size and time. A read of any other version fails. */
  version?: string;
  /** For a public bucket. */
  isUnsigned?: boolean;
}

/** Bytes that are still in their file. */
export interface FileRange extends ReadAccess {
  path: string;
  position: number;
  length: number;
}

export function changedError(): Error {
  return Object.assign(new Error('it changed while being read'), { code: 'CHANGED' });
}

export interface Storage {
  /** Returns the number of bytes read, which is short only at the end. */
  readRange(location: string, position: number, into: Uint8Array, access?: ReadAccess): Promise<number>;
  /** Into a buffer of its own. Undefined if there is no such file. */
  read(location: string): Promise<Uint8Array | undefined>;
  has(location: string): Promise<boolean>;
  /** The parts, one after another. The file appears whole or not at all. */
  write(location: string, ...parts: Uint8Array[]): Promise<void>;
  /** Within this storage. */
  copy(from: string, to: string): Promise<void>;
  /** Of the files directly in it. */
  namesIn(folder: string): Promise<string[]>;
  remove(locations: string[]): Promise<void>;
  /** Returns the first folder that had to be made. */
  makeFolder(folder: string): Promise<string | undefined>;
  removeFolder(folder: string): Promise<void>;
}
