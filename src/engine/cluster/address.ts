// Where a cluster is, and the names that its processes meet under.

import { resolve } from 'node:path';
import { digestOf } from '../../core/checksum.js';
import { HermeshError } from '../../core/errors.js';
import type { CheckedOptions } from '../../core/options.js';
import { packageVersion } from '../../core/version.js';
import { addressOf, isS3 } from '../../io/location.js';

/** The build defines it. */
declare const SOURCE_DIGEST: string;

/** The braces put every key in one slot of a server in cluster mode, which scripts with several keys need. */
export const KEY_PREFIX = '{hermesh}';

export interface ClusterAddress {
  /** It may hold a password. */
  url: string;
  /** The queue's URL without credentials. */
  label: string;
  store: string;
  version: string;
  /** Each version and store has its own, so that no worker takes a task that it cannot do. */
  queueName: string;
}

export function fullLocation(location: string): string {
  return isS3(location) ? location.replace(/\/+$/, '') : resolve(location);
}

function parseQueue(queue: string): URL {
  const url = URL.canParse(queue) ? new URL(queue) : undefined;
  if (url?.hostname && /^rediss?:$/.test(url.protocol) && /^(\/\d*)?$/.test(url.pathname) && !url.hash && !url.search)
    return url;
  throw new HermeshError(
    'usage',
    '--queue must be a URL such as redis://host:6379 or rediss://user:password@host/0, with / ? # in a password percent-encoded.',
  );
}

export function clusterAddressOf({ queue, store: given }: CheckedOptions): ClusterAddress {
  if (!queue || !given) throw new HermeshError('usage', 'A cluster needs both --queue and --store.');
  const url = parseQueue(queue);
  url.password ||= encodeURIComponent(process.env.HERMESH_QUEUE_PASSWORD ?? '');
  if (isS3(given)) addressOf(given);
  const store = fullLocation(given);
  const version = `${packageVersion()}+${SOURCE_DIGEST}`;
  const label = `${url.protocol}//${url.host}${url.pathname}`;
  return { url: url.href, label, store, version, queueName: `tasks-${digestOf(version, store)}` };
}
