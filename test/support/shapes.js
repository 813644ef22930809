// Seeded samples of shapes whose surfaces are known exactly. A point is [x, y, z, nx, ny, nz].

export function seeded(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function direction(random) {
  const z = 2 * random() - 1;
  const angle = 2 * Math.PI * random();
  const across = Math.sqrt(1 - z * z);
  return [across * Math.cos(angle), across * Math.sin(angle), z];
}

export function sphere(count, { radius = 1, centre = [0, 0, 0], seed = 1 } = {}) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => {
    const normal = direction(random);
    return [...normal.map((part, axis) => centre[axis] + radius * part), ...normal];
  });
}

export function torus(count, { major = 1, minor = 0.35, seed = 1 } = {}) {
  const random = seeded(seed);
  const points = [];
  while (points.length < count) {
    const [u, v] = [2 * Math.PI * random(), 2 * Math.PI * random()];
    const ring = major + minor * Math.cos(v);
    if (random() * (major + minor) > ring) continue;
    const normal = [Math.cos(v) * Math.cos(u), Math.cos(v) * Math.sin(u), Math.sin(v)];
    points.push([ring * Math.cos(u), ring * Math.sin(u), minor * Math.sin(v), ...normal]);
  }
  return points;
}

/** A level rectangle that faces up. */
export function sheet(count, { corner = [0, 0, 0], size = [1, 1], seed = 1 } = {}) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => [
    corner[0] + size[0] * random(),
    corner[1] + size[1] * random(),
    corner[2],
    0,
    0,
    1,
  ]);
}

export function box(count, { size = [1, 1, 1], seed = 1 } = {}) {
  const random = seeded(seed);
  const areas = size.map((side) => (size[0] * size[1] * size[2]) / side);
  return Array.from({ length: count }, () => {
    const pick = random() * (areas[0] + areas[1] + areas[2]);
    const axis = pick < areas[0] ? 0 : pick < areas[0] + areas[1] ? 1 : 2;
    const side = random() < 0.5 ? -1 : 1;
    const position = size.map((length, each) => length * (each === axis ? side / 2 : random() - 0.5));
    return [...position, ...size.map((_, each) => (each === axis ? side : 0))];
  });
}

/** Points anywhere in a cube with normals any way: the worst case for topology. */
export function chaos(count, { side = 1, seed = 1 } = {}) {
  const random = seeded(seed);
  return Array.from({ length: count }, () => [...[0, 1, 2].map(() => side * (random() - 0.5)), ...direction(random)]);
}

export function shuffled(items, seed = 1) {
  const random = seeded(seed);
  return items
    .map((item) => [random(), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);
}
