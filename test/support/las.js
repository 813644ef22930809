// Writes LAS from the specification's tables.

const SIZES = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const COLOR_AT = { 2: 20, 3: 28, 5: 28, 7: 30, 8: 30, 10: 30 };

function record(user, id, content, isExtended = false) {
  const head = Buffer.alloc(isExtended ? 60 : 54);
  head.write(user, 2);
  head.writeUInt16LE(id, 18);
  head.writeUInt16LE(content.length, 20);
  return Buffer.concat([head, content]);
}

function normalDescriptors() {
  const descriptors = Buffer.alloc(4 * 192);
  for (const [index, name] of ['Amplitude', 'NormalX', 'NormalY', 'NormalZ'].entries()) {
    descriptors[192 * index + 2] = 9;
    descriptors.write(name, 192 * index + 4);
  }
  return record('LASF_Spec', 4, descriptors);
}

/** A point is `{ at, color, code, withheld, returns: [number, of], time, normal }`, and only `at` is needed. */
export function las(points, { format = 3, minor = format < 6 ? 2 : 4, scale = 0.001, wkt, geoKeys } = {}) {
  const isModern = format >= 6;
  const size = SIZES[format] + (points[0].normal ? 16 : 0);
  const keys =
    geoKeys &&
    Uint16Array.from([
      1,
      1,
      0,
      Object.keys(geoKeys).length,
      ...Object.entries(geoKeys).flatMap(([key, value]) => [key, 0, 1, value]),
    ]);
  const records = [
    keys && record('LASF_Projection', 34735, Buffer.from(keys.buffer)),
    points[0].normal && normalDescriptors(),
  ].filter(Boolean);
  const header = Buffer.alloc([227, 227, 227, 235, 375, 393][minor]);
  const dataOffset = header.length + Buffer.concat(records).length;
  const offset = points[0].at.map(Math.round);
  header.write('LASF');
  header.set([1, minor], 24);
  header.writeUInt16LE(header.length, 94);
  header.writeUInt32LE(dataOffset, 96);
  header.writeUInt32LE(records.length, 100);
  header[104] = format;
  header.writeUInt16LE(size, 105);
  header.writeUInt32LE(isModern ? 0 : points.length, 107);
  for (const axis of [0, 1, 2]) {
    const values = points.map(({ at }) => at[axis]).sort((a, b) => a - b);
    header.writeDoubleLE(axis < 2 ? scale : 0.001, 131 + 8 * axis);
    header.writeDoubleLE(offset[axis], 155 + 8 * axis);
    header.writeDoubleLE(values.at(-1), 179 + 16 * axis);
    header.writeDoubleLE(values[0], 187 + 16 * axis);
  }
  if (minor >= 4) header.writeBigUInt64LE(BigInt(points.length), 247);
  if (wkt) {
    header[6] = 16;
    header.writeBigUInt64LE(BigInt(dataOffset + size * points.length), 235);
    header.writeUInt32LE(1, 243);
  }

  const body = Buffer.alloc(size * points.length);
  for (const [
    index,
    { at, color = [], code = 1, withheld, returns = [1, 1], time = 0, normal = [] },
  ] of points.entries()) {
    const row = body.subarray(index * size);
    for (const axis of [0, 1, 2])
      row.writeInt32LE(Math.round((at[axis] - offset[axis]) / (axis < 2 ? scale : 0.001)), 4 * axis);
    row[14] = returns[0] | (returns[1] << (isModern ? 4 : 3));
    if (isModern) row.set([withheld ? 4 : 0, code], 15);
    else row[15] = code | (withheld ? 128 : 0);
    if (format !== 0 && format !== 2) row.writeDoubleLE(time, isModern ? 22 : 20);
    if (format in COLOR_AT)
      for (const [part, value] of color.entries()) row.writeUInt16LE(value, COLOR_AT[format] + 2 * part);
    for (const [part, value] of normal.entries()) row.writeFloatLE(value, SIZES[format] + 4 + 4 * part);
  }
  return Buffer.concat([
    header,
    ...records,
    body,
    wkt ? record('LASF_Projection', 2112, Buffer.from(`${wkt}\0`), true) : Buffer.alloc(0),
  ]);
}
