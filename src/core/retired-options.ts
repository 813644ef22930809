// Stored projects and pipeline files may name options that commands no longer take. This is the one place that knows them.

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
