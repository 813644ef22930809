// Stored projects and pipeline files may name options that commands no longer take. This is the one place that knows them.

import type { Notice } from '../core/option-checks.js';

type Stored = Record<string, unknown>;

/** `isTown` tells whether the points were meshed as a town, if that is known. `dropped` names what had no effect. */
export function withoutRetired(stored: Stored, isTown?: boolean): { options: Stored; dropped: string[] } {
  const { walls, ...options } = stored;
  if (walls) options.town = walls;
  const idle = (isTown ?? options.town === true) ? ['fill', 'centers'] : [];
  const dropped = idle.filter((name) => name in options);
  for (const name of dropped) delete options[name];
  return { options, dropped };
}

/** For what a pipeline file holds, which has yet to be checked. */
export function withTodaysSettings(stored: unknown, notice?: Notice): unknown {
  const { settings } = Object(stored) as { settings?: Record<string, unknown> };
  if (typeof settings !== 'object' || settings === null || Array.isArray(settings)) return stored;
  const { options, dropped } = withoutRetired(settings);
  for (const name of dropped) notice?.(`The pipeline's "${name}" has no effect beside "town", and is left out.`);
  return { ...(stored as object), settings: options };
}
