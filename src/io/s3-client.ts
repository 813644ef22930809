// One client for each thread, set up from the usual AWS variables and files, with retries and plain errors.

import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client } from '@aws-sdk/client-s3';

/** Before each new attempt. */
const PAUSES_MS = [100, 300, 1000, 2000];

const DENIED = 'access was denied; check the AWS credentials';
/** The server's own words for a refused key can repeat it. */
const CAUSES: Record<string, string> = {
  NoSuchBucket: 'there is no such bucket',
  CredentialsProviderError: 'no AWS credentials were found; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY',
  PermanentRedirect: 'the bucket is in another region; set AWS_REGION',
};

type Failure = NodeJS.ErrnoException & { $metadata?: { httpStatusCode?: number } };

let client: S3Client | undefined;

function makeClient(): S3Client {
  const { env } = process;
  // The pinned release runs on Node 20, and would warn that later ones do not.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const endpoint = env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL;
  return new S3Client({
    endpoint,
    forcePathStyle: Boolean(endpoint),
    region: env.AWS_REGION ?? env.AWS_DEFAULT_REGION ?? (env.AWS_PROFILE ? undefined : 'us-east-1'),
    followRegionRedirects: true,
    maxAttempts: 1,
    // Not every S3 server knows the newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 3000, socketTimeout: 30_000 },
  });
}

export function statusOf(error: unknown): number | undefined {
  return (error as Failure).$metadata?.httpStatusCode;
}

function mayPass(error: Failure): boolean {
  const status = statusOf(error) ?? 500;
  if (error.name === 'CredentialsProviderError' || error.name === 'HermeshError') return false;
  return status >= 500 || status === 429 || status === 200 || status === 206 || error.name === 'RequestTimeout';
}

function reworded(error: Failure): Error {
  if (error.name === 'HermeshError') return error;
  const status = statusOf(error);
  const usual = status ? `S3 answered ${status} (${error.name})` : `S3 cannot be reached (${error.code ?? error.name})`;
  const cause = CAUSES[error.name] ?? (status === 401 || status === 403 ? DENIED : usual);
  const code = status === 404 && !CAUSES[error.name] ? 'ENOENT' : 'S3';
  return Object.assign(new Error(cause), { code });
}

/** Retries all of `request`, so also a body that breaks off, which the client's own retries do not cover. */
export async function ask<Result>(request: (client: S3Client) => Promise<Result>): Promise<Result> {
  client ??= makeClient();
  for (let attempt = 0; ; attempt++) {
    try {
      return await request(client);
    } catch (error) {
      if (attempt === PAUSES_MS.length || !mayPass(error as Failure)) throw reworded(error as Failure);
      await sleep(PAUSES_MS[attempt] * (0.5 + Math.random()));
    }
  }
}
