// How the surface passes through one cell, for each of the 256 patterns of corner signs.
//
// Corner c is at (c & 1, c >> 1 & 1, c >> 2). Edge 4·axis + k runs along that axis, and the two bits
// of k place it on the other two, lower axis first. Face 2·axis + side lies across that axis.
// On each face the surface joins crossing edges in pairs. The joins form rings, one for each sheet.

export const NO_FACE: i32 = -1;

const nextEdges = memory.data(256 * 12);
const sheets = memory.data(256 * 12 * 2);
const crossed = memory.data(256 * 2);
const pinchedFaces = memory.data(256);
const edgeStarts = memory.data<u8>([0, 2, 4, 6, 0, 1, 4, 5, 0, 1, 2, 3]);
/** Each face's corners, anticlockwise from outside. */
const faceCorners = memory.data<u8>([0, 4, 6, 2, 1, 3, 7, 5, 0, 1, 5, 4, 2, 6, 7, 3, 0, 2, 3, 1, 4, 5, 7, 6]);
const faceEdges = memory.data<u16>([0x550, 0xaa0, 0x305, 0xc0a, 0x033, 0x0cc]);

export function edgeStart(edge: i32): i32 {
  return load<u8>(edgeStarts + edge);
}

/** One bit an edge. */
export function edgesOfFace(face: i32): i32 {
  return load<u16>(faceEdges + 2 * face);
}

/** One bit for each edge whose ends differ. */
export function crossingEdges(signs: i32): i32 {
  return load<u16>(crossed + 2 * signs);
}

function findCrossingEdges(signs: i32): i32 {
  let edges = 0;
  for (let edge = 0; edge < 12; edge++) {
    const start = edgeStart(edge);
    edges |= (((signs >> start) ^ (signs >> (start + (1 << (edge >> 2))))) & 1) << edge;
  }
  return edges;
}

/** The crossing edge that follows this one round its sheet. */
export function nextEdge(signs: i32, edge: i32): i32 {
  return load<u8>(nextEdges + signs * 12 + edge);
}

/** One bit for each edge that the sheet through this edge crosses. */
export function sheetOf(signs: i32, edge: i32): i32 {
  return load<u16>(sheets + 2 * (signs * 12 + edge));
}

/** The face that one sheet crosses twice. No pattern has two. */
export function pinchedFace(signs: i32): i32 {
  return load<i8>(pinchedFaces + signs);
}

function cornerOf(face: i32, turn: i32): i32 {
  return load<u8>(faceCorners + face * 4 + (turn & 3));
}

function isInside(signs: i32, face: i32, turn: i32): bool {
  return ((signs >> cornerOf(face, turn)) & 1) !== 0;
}

/** The edge from a face's corner to its next. */
function edgeOf(face: i32, turn: i32): i32 {
  const from = cornerOf(face, turn);
  const to = cornerOf(face, turn + 1);
  let edge = 4 * ctz(from ^ to);
  while (edgeStart(edge) !== min(from, to)) edge++;
  return edge;
}

function listSheet(signs: i32, first: i32): void {
  let edges = 1 << first;
  for (let edge = nextEdge(signs, first); edge !== first; edge = nextEdge(signs, edge)) edges |= 1 << edge;
  store<u16>(sheets + 2 * (signs * 12 + first), edges);
}

/** Each run of inside corners round a face is cut off by itself, so two cells read their shared face alike. */
function joinEdges(signs: i32, face: i32): void {
  for (let turn = 0; turn < 4; turn++) {
    if (isInside(signs, face, turn) || !isInside(signs, face, turn + 1)) continue;
    let exit = turn + 1;
    while (isInside(signs, face, exit + 1)) exit++;
    store<u8>(nextEdges + signs * 12 + edgeOf(face, turn), edgeOf(face, exit));
  }
}

function isAmbiguous(signs: i32, face: i32): bool {
  for (let turn = 0; turn < 3; turn++) {
    if (isInside(signs, face, turn) === isInside(signs, face, turn + 1)) return false;
  }
  return true;
}

function buildTables(): void {
  for (let signs = 0; signs < 256; signs++) {
    for (let face = 0; face < 6; face++) joinEdges(signs, face);
    store<u16>(crossed + 2 * signs, findCrossingEdges(signs));
    for (let edges = crossingEdges(signs); edges !== 0; edges &= edges - 1) listSheet(signs, ctz(edges));
    store<i8>(pinchedFaces + signs, NO_FACE);
    for (let face = 0; face < 6; face++) {
      if (isAmbiguous(signs, face) && (sheetOf(signs, edgeOf(face, 0)) >> edgeOf(face, 2)) & 1) {
        store<i8>(pinchedFaces + signs, face);
      }
    }
  }
}

buildTables();
