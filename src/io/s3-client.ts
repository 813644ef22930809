// One client for each thread, set up from the usual AWS variables and files, with retries and plain errors.

import { setTimeout as sleep } from 'node:timers/promises';
import { S3Client } from '@aws-sdk/client-s3';
import { loadConfig } from '@smithy/core/config';
import { changedError, type ReadAccess } from './storage.js';

/** The waits before the second attempt, the third and so on. */
const PAUSES_MS = [100, 300, 1000, 2000];

const PRECONDITION_FAILED = 412;
const DENIED = 'access was denied; check the AWS credentials';
/** These replace the server's own messages, which can repeat a refused access key. */
const CAUSES: Record<string, string> = {
  NoSuchBucket: 'there is no such bucket',
  CredentialsProviderError:
    'no AWS credentials were found; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or for a public bucket give --no-sign-request',
  RequestTimeTooSkewed: "this machine's clock is too far from the server's",
  PermanentRedirect: 'the bucket is in another region; set AWS_REGION',
};

type Failure = NodeJS.ErrnoException & { $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean } };

/** The SDK's own default would ask a metadata service, which most machines wait for in vain. A wrong region is redirected. */
const regionSetting = loadConfig({
  environmentVariableSelector: (env) => env.AWS_REGION ?? env.AWS_DEFAULT_REGION,
  configFileSelector: (profile) => profile.region,
  default: 'us-east-1',
});

const profileEndpoint = loadConfig({
  environmentVariableSelector: () => undefined,
  configFileSelector: (profile) => profile.endpoint_url,
  default: '',
});

const clients = new Map<boolean, Promise<S3Client>>();

async function makeClient(isUnsigned: boolean): Promise<S3Client> {
  const { env } = process;
  // The pinned release runs on Node 20, and would warn that later ones do not.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const endpoint = env.AWS_ENDPOINT_URL_S3 ?? env.AWS_ENDPOINT_URL;
  return new S3Client({
    endpoint,
    forcePathStyle: Boolean(endpoint ?? (await profileEndpoint())),
    region: regionSetting,
    ...(isUnsigned && {
      signer: { sign: async (request) => request },
      credentials: { accessKeyId: '', secretAccessKey: '' },
    }),
    followRegionRedirects: true,
    maxAttempts: 1,
    // Not every S3 server knows the newer checksums.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 3000, socketTimeout: 30_000 },
  });
}

export function httpStatusOf(error: unknown): number | undefined {
  return (error as Failure).$metadata?.httpStatusCode;
}

function isTransient(error: Failure): boolean {
  const status = httpStatusOf(error) ?? 500;
  if (error.name === 'CredentialsProviderError') return false;
  // The client has now learnt the server's time.
  if (error.$metadata?.clockSkewCorrected || error.name === 'RequestTimeTooSkewed') return true;
  return status >= 500 || status === 429 || status === 200 || status === 206 || error.name === 'RequestTimeout';
}

function reworded(error: Failure): Error {
  const status = httpStatusOf(error);
  if (status === PRECONDITION_FAILED) return changedError();
  const usual = status ? `S3 answered ${status} (${error.name})` : `S3 cannot be reached (${error.code ?? error.name})`;
  const cause = CAUSES[error.name] ?? (status === 401 || status === 403 ? DENIED : usual);
  const code = status === 404 && !CAUSES[error.name] ? 'ENOENT' : status === 403 ? 'DENIED' : 'S3';
  return Object.assign(new Error(cause), { code });
}

/** Retries all of `request`, so also a body that breaks off, which the client's own retries do not cover. */
export async function ask<Result>(
  request: (client: S3Client) => Promise<Result>,
  { isUnsigned = false }: ReadAccess = {},
): Promise<Result> {
  const client = clients.get(isUnsigned) ?? makeClient(isUnsigned);
  clients.set(isUnsigned, client);
  for (let attempt = 0; ; attempt++) {
    try {
      return await request(await client);
    } catch (caught) {
      const error = caught as Failure;
      if (error.name === 'HermeshError' || error.code === 'CHANGED') throw error;
      if (attempt === PAUSES_MS.length || !isTransient(error)) throw reworded(error);
      await sleep(PAUSES_MS[attempt] * (0.5 + Math.random()));
    }
  }
}
