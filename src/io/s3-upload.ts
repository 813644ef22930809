// A multipart upload. The object appears when it is completed, and its first part is sent last, so that a header can be filled in.

import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  HeadObjectCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { MB } from '../core/memory-need.js';
import { release } from '../core/release.js';
import { addressOf } from './location.js';
import { ask } from './s3-client.js';

const MOST_PARTS = 10_000;

/** Some servers want all parts but the last to be equal. Only an upload that outgrows this many gets larger ones. */
const EQUAL_PARTS = 8000;
const PART_BYTES = { least: 8 * MB, mostPlanned: 64 * MB, beyondPlan: 256 * MB };
/** The size of a mesh is a rough guess. */
const ROOM_TO_GROW = 4;
/** It tells this upload's object from an earlier one of the same name. */
const MARK = 'hermesh-upload';

/** A small mesh takes little memory, and 10,000 parts hold over 500 GiB. */
export function sizeOfPart(number: number, expectedBytes: number): number {
  const planned = MB * Math.ceil((ROOM_TO_GROW * expectedBytes) / EQUAL_PARTS / MB);
  return number > EQUAL_PARTS
    ? PART_BYTES.beyondPlan
    : Math.max(PART_BYTES.least, Math.min(PART_BYTES.mostPlanned, planned));
}

export class Upload {
  readonly #address: { Bucket: string; Key: string; UploadId: string | undefined };
  readonly #sent: CompletedPart[] = [];
  readonly #mark: string;
  #expectedBytes = 0;
  #number = 1;
  #first: Buffer = Buffer.allocUnsafeSlow(sizeOfPart(1, 0));
  #part: Buffer = this.#first;
  #filled = 0;
  #sending: Promise<void> = Promise.resolve();
  #isComplete = false;

  private constructor(url: string, mark: string, UploadId?: string) {
    this.#mark = mark;
    this.#address = { ...addressOf(url), UploadId };
  }

  static async begin(url: string): Promise<Upload> {
    const mark = crypto.randomUUID();
    const request = { ...addressOf(url), Metadata: { [MARK]: mark } };
    const { UploadId } = await ask((client) => client.send(new CreateMultipartUploadCommand(request)));
    return new Upload(url, mark, UploadId);
  }

  /** Sizes the parts for about that many bytes. It must come before the first write. */
  expect(bytes: number): void {
    this.#expectedBytes = bytes;
    this.#first = this.#part = Buffer.allocUnsafeSlow(sizeOfPart(1, bytes));
  }

  /** Waits only for the part before, so that one is sent while the next fills. */
  async #send(PartNumber: number, Body: Buffer): Promise<void> {
    if (PartNumber > MOST_PARTS) throw Object.assign(new Error('too large'), { code: 'EFBIG' });
    await this.#sending;
    const request = { ...this.#address, PartNumber, Body };
    this.#sending = ask((client) => client.send(new UploadPartCommand(request))).then(({ ETag }) => {
      this.#sent[PartNumber - 1] = { PartNumber, ETag };
      release(Body);
    });
    this.#sending.catch(() => {});
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      if (this.#filled === this.#part.length) {
        if (this.#number > 1) await this.#send(this.#number, this.#part);
        this.#part = Buffer.allocUnsafeSlow(sizeOfPart(++this.#number, this.#expectedBytes));
        this.#filled = 0;
      }
      const piece = bytes.subarray(done, done + this.#part.length - this.#filled);
      this.#part.set(piece, this.#filled);
      this.#filled += piece.length;
      done += piece.length;
    }
  }

  rewriteStart(bytes: Uint8Array): void {
    this.#first.set(bytes);
  }

  /** Sends what is left. */
  async end(): Promise<void> {
    if (this.#sent[0]) return;
    await this.#send(this.#number, this.#part.subarray(0, this.#filled));
    if (this.#number > 1) await this.#send(1, this.#first);
    await this.#sending;
  }

  async complete(): Promise<void> {
    await this.end();
    const request = { ...this.#address, MultipartUpload: { Parts: this.#sent } };
    try {
      await ask((client) => client.send(new CompleteMultipartUploadCommand(request)));
    } catch (error) {
      // If only the reply was lost, the next attempt finds no such upload, and the object is there.
      const { Bucket, Key } = this.#address;
      const found = await ask((client) => client.send(new HeadObjectCommand({ Bucket, Key }))).catch(() => undefined);
      if (found?.Metadata?.[MARK] !== this.#mark) throw error;
    }
    this.#isComplete = true;
  }

  /** Does nothing to an upload that is complete. */
  async abandon(): Promise<void> {
    await this.#sending.catch(() => {});
    if (!this.#isComplete) await ask((client) => client.send(new AbortMultipartUploadCommand(this.#address)));
  }
}
