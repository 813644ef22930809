import { createHash } from 'node:crypto';
import {
  CopyObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  type GetObjectCommandOutput,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
} from '@aws-sdk/client-s3';
import { addressOf, inside } from './location.js';
import { ask, httpStatusOf } from './s3-client.js';
import { changedError, type ReadAccess, type Storage } from './storage.js';

const MOST_IN_REQUEST = 1000;
const RANGE_PAST_END = 416;

export interface S3Object {
  url: string;
  size: number;
  /** Its ETag. */
  version?: string;
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}

async function fill(into: Uint8Array, { Body, ContentLength }: GetObjectCommandOutput): Promise<number> {
  let done = 0;
  for await (const chunk of Body as AsyncIterable<Uint8Array>) {
    into.set(chunk, done);
    done += chunk.length;
  }
  if (done !== ContentLength) throw new Error('The answer broke off.');
  return done;
}

export function objectAt(url: string, access?: ReadAccess): Promise<S3Object | undefined> {
  return ask(async (client) => {
    const { ContentLength: size = 0, ETag } = await client.send(new HeadObjectCommand(addressOf(url)));
    return { url, size, version: ETag };
  }, access).catch(unlessMissing);
}

/** Those whose URLs start so, in order. */
export async function* objectsFrom(start: string, access?: ReadAccess): AsyncGenerator<S3Object> {
  const { Bucket, Key: Prefix } = addressOf(start);
  let ContinuationToken: string | undefined;
  do {
    const page = await ask(
      (client) => client.send(new ListObjectsV2Command({ Bucket, Prefix, ContinuationToken })),
      access,
    );
    for (const { Key, Size: size = 0, ETag } of page.Contents ?? [])
      if (!Key?.endsWith('/')) yield { url: `s3://${Bucket}/${Key}`, size, version: ETag };
    ContinuationToken = page.NextContinuationToken;
  } while (ContinuationToken);
}

async function readRange(url: string, position: number, into: Uint8Array, access: ReadAccess = {}): Promise<number> {
  if (into.length === 0) return 0;
  // Some servers list an ETag without its quotes.
  const IfMatch = access.version?.replace(/^"?(.*?)"?$/, '"$1"');
  const range = { ...addressOf(url), Range: `bytes=${position}-${position + into.length - 1}`, IfMatch };
  return ask(async (client) => {
    try {
      const answer = await client.send(new GetObjectCommand(range));
      const read = await fill(into, answer);
      // Not every server heeds the condition.
      if (IfMatch && answer.ETag && !answer.ETag.includes(IfMatch.slice(1, -1))) throw changedError();
      return read;
    } catch (error) {
      if (httpStatusOf(error) === RANGE_PAST_END) return 0;
      throw error;
    }
  }, access);
}

function read(url: string): Promise<Uint8Array | undefined> {
  return ask(async (client) => {
    const answer = await client.send(new GetObjectCommand(addressOf(url)));
    const bytes = Buffer.allocUnsafeSlow(answer.ContentLength ?? 0);
    await fill(bytes, answer);
    return bytes;
  }).catch(unlessMissing);
}

async function write(url: string, ...parts: Uint8Array[]): Promise<void> {
  const Body = parts.length === 1 ? parts[0] : Buffer.concat(parts);
  await ask((client) => client.send(new PutObjectCommand({ ...addressOf(url), Body })));
}

async function copy(from: string, to: string): Promise<void> {
  const CopySource = from.slice('s3://'.length).split('/').map(encodeURIComponent).join('/');
  await ask((client) => client.send(new CopyObjectCommand({ ...addressOf(to), CopySource })));
}

async function namesIn(folder: string): Promise<string[]> {
  const start = inside(folder, '');
  const names: string[] = [];
  for await (const { url } of objectsFrom(start)) names.push(url.slice(start.length));
  return names.filter((name) => !name.includes('/'));
}

/** The SDK sends a CRC-32 instead, which older servers do not know. Every server takes the MD5. */
function withContentMd5(command: DeleteObjectsCommand): DeleteObjectsCommand {
  command.middlewareStack.add(
    (next) => (call) => {
      const { headers, body } = call.request as { headers: Record<string, string>; body: string };
      for (const name of Object.keys(headers)) if (/^x-amz-(sdk-)?checksum-/i.test(name)) delete headers[name];
      headers['content-md5'] = createHash('md5').update(body).digest('base64');
      return next(call);
    },
    { step: 'build', priority: 'low' },
  );
  return command;
}

/** All are in one bucket. */
async function remove(urls: string[]): Promise<void> {
  for (let first = 0; first < urls.length; first += MOST_IN_REQUEST) {
    const Objects = urls.slice(first, first + MOST_IN_REQUEST).map((url) => ({ Key: addressOf(url).Key }));
    const request = { Bucket: addressOf(urls[0]).Bucket, Delete: { Objects, Quiet: true } };
    const { Errors } = await ask((client) => client.send(withContentMd5(new DeleteObjectsCommand(request))));
    if (Errors?.length) throw Object.assign(new Error(`S3 would not delete (${Errors[0].Code})`), { code: 'S3' });
  }
}

export const s3: Storage = {
  readRange,
  read,
  has: async (url) => (await objectAt(url)) !== undefined,
  write,
  copy,
  namesIn,
  remove,
  makeFolder: async () => undefined,
  removeFolder: async (folder) => remove((await namesIn(folder)).map((name) => inside(folder, name))),
};
