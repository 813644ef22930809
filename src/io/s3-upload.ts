// A multipart upload. The object appears when it is completed, and its first part is sent last, so that a header can be filled in.

import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { release } from '../core/release.js';
import { addressOf } from './location.js';
import { ask } from './s3-client.js';

const MOST_PARTS = 10_000;

/** Parts grow, so that a small mesh takes little memory and 10,000 of them hold over 500 GiB. */
function sizeOfPart(number: number): number {
  return (number <= 1000 ? 8 : number <= 2000 ? 32 : 64) << 20;
}

export class Upload {
  readonly #address: { Bucket: string; Key: string; UploadId: string | undefined };
  readonly #sent: CompletedPart[] = [];
  #number = 1;
  #first: Buffer = Buffer.allocUnsafeSlow(sizeOfPart(1));
  #part: Buffer = this.#first;
  #filled = 0;
  #sending: Promise<void> = Promise.resolve();
  #isComplete = false;

  private constructor(url: string, UploadId?: string) {
    this.#address = { ...addressOf(url), UploadId };
  }

  static async begin(url: string): Promise<Upload> {
    const { UploadId } = await ask((client) => client.send(new CreateMultipartUploadCommand(addressOf(url))));
    return new Upload(url, UploadId);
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
        this.#part = Buffer.allocUnsafeSlow(sizeOfPart(++this.#number));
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
    await ask((client) => client.send(new CompleteMultipartUploadCommand(request)));
    this.#isComplete = true;
  }

  /** Unless it is complete. */
  async abandon(): Promise<void> {
    await this.#sending.catch(() => {});
    if (!this.#isComplete) await ask((client) => client.send(new AbortMultipartUploadCommand(this.#address)));
  }
}
