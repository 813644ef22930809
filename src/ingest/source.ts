import type { ByteStream } from '../io/byte-stream.js';
import type { Description, Packet } from './formats/packet.js';
import type { FramePose } from './poses/match.js';

/** One thing to read. */
export interface Source {
  name: string;
  /** The file's real path, or its URL. A stream has none. */
  path?: string;
  /** Unknown for a stream or a pipe. */
  size?: number;
  /** Of a file: it differs if the file has been changed. */
  stamp?: string;
  /** Of points that come decoded. */
  description?: Description;
  /** If it is known before `--poses` is read. */
  pose?: FramePose;
  /** More may come after it. */
  isWatched?: boolean;
  /** Found in a folder rather than asked for, so it may well be something other than points. */
  found: boolean;
  open(signal: AbortSignal): Promise<ByteStream | AsyncIterable<Packet>>;
}
