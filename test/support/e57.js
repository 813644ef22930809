// Writes E57, from ASTM E2807.

const HEADER = 48;
const SECTION = 32;
const PAYLOAD = 1020;

const physical = (offset) => offset + 4 * Math.floor(offset / PAYLOAD);
const longs = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);

function crc32c(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc;
}

export function inPages(logical) {
  const pages = Buffer.alloc(1024 * Math.ceil(logical.length / PAYLOAD));
  for (let page = 0; 1024 * page < pages.length; page++) {
    logical.copy(pages, 1024 * page, PAYLOAD * page, PAYLOAD * (page + 1));
    pages.writeInt32BE(crc32c(pages.subarray(1024 * page, 1024 * page + PAYLOAD)), 1024 * page + PAYLOAD);
  }
  return pages;
}

/** Before `inPages`. x is a double, y a single, and z 16 bits of quarters. */
export function logicalE57(points, editXml = (xml) => xml) {
  const streams = [
    Float64Array.from(points, ([x]) => x),
    Float32Array.from(points, ([, y]) => y),
    Uint16Array.from(points, ([, , z]) => 4 * z),
  ].map(({ buffer }) => Buffer.from(buffer));
  const length = 4 * Math.ceil((12 + 14 * points.length) / 4);
  const head = Buffer.from(Uint16Array.of(1, length - 1, 3, ...streams.map((stream) => stream.length)).buffer);
  const packet = Buffer.concat([head, ...streams], length);
  const xml = Buffer.from(
    editXml(`<?xml version="1.0"?><e57Root type="Structure"><data3D type="Vector"><vectorChild type="Structure">
<points type="CompressedVector" fileOffset="${HEADER}" recordCount="${points.length}"><prototype type="Structure">
<cartesianX type="Float"/><cartesianY type="Float" precision="single"/>
<cartesianZ type="ScaledInteger" minimum="0" maximum="65535" scale="0.25"/>
</prototype></points></vectorChild></data3D></e57Root>`),
  );
  const xmlAt = HEADER + SECTION + length;
  return Buffer.concat([
    Buffer.from('ASTM-E57'),
    longs(1, 1024 * Math.ceil((xmlAt + xml.length) / PAYLOAD), physical(xmlAt), xml.length, 1024),
    longs(1, SECTION + length, HEADER + SECTION, 0),
    packet,
    xml,
  ]);
}
