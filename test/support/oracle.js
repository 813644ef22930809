// The field in scalar float64, by brute force, from its definition in docs/method.md. Lengths are in voxels.

const distance = (a, b) => Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

const ramp = (value, low, high) => Math.min(1, Math.max(0, (value - low) / (high - low)));

function radiiOf(point, points, base, widest) {
  for (let radius = base; radius <= widest; radius *= 2) {
    let [total, bent] = [0, 0];
    for (const other of points) {
      const nearness = Math.max(0, 1 - (distance(point, other) / radius) ** 2);
      total += nearness;
      bent += nearness * (1 - (point[3] * other[3] + point[4] * other[4] + point[5] * other[5]) ** 2);
    }
    if (total - 1 < 6) continue;
    const fitted = Math.max(base, radius / 2, radius * Math.sqrt(6 / (total - 1)));
    const widening = Math.max(0.8 * ramp(bent / total, 0.09, 0.25), 0.6 * ramp(fitted / base, 1.1, 1.8));
    const thickness = 0.33 + 0.67 * ramp(bent / total, 0, 0.06);
    return { fitted, thickness, support: Math.min(widest, fitted * (1 + widening)) };
  }
  return { fitted: base, thickness: 1, support: base };
}

/** No two points may share a voxel, or the kernel would merge them, and none may be an outlier. */
export function centresOf(points, base, widest) {
  return points.map((point) => {
    const { fitted, thickness, support } = radiiOf(point, points, base, widest);
    return { point, support, weight: (base / fitted) ** 2, squash: fitted / Math.max(base, thickness * fitted) };
  });
}

/** f / Σw, and Σw. */
export function fieldAt(place, centres) {
  let [sum, total] = [0, 0];
  for (const { point, support, weight, squash } of centres) {
    const height = place.reduce((along, coordinate, axis) => along + point[3 + axis] * (coordinate - point[axis]), 0);
    const reach = Math.sqrt(distance(place, point) ** 2 + (squash ** 2 - 1) * height ** 2);
    const w = weight * Math.max(0, 1 - reach / support) ** 3;
    sum += w * height;
    total += w;
  }
  return { value: sum / total, total };
}
