// Small dense systems. Matrices are row by row, and are used up.

/** Solves A x = b in place of b, from the lower triangle of a positive definite A. */
export function solveByCholesky(matrix: Float64Array, values: Float64Array, size: number): void {
  for (let row = 0; row < size; row++) {
    const start = row * size;
    for (let column = 0; column <= row; column++) {
      let rest = matrix[start + column];
      for (let at = 0; at < column; at++) rest -= matrix[start + at] * matrix[column * size + at];
      // The floor keeps a row that repeats an earlier one from spoiling the others.
      matrix[start + column] =
        column < row
          ? rest / matrix[column * size + column]
          : Math.sqrt(Math.max(rest, 1e-13 * matrix[start + row], 1e-300));
    }
    for (let at = 0; at < row; at++) values[row] -= matrix[start + at] * values[at];
    values[row] /= matrix[start + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    values[row] /= matrix[row * size + row];
    for (let at = 0; at < row; at++) values[at] -= matrix[row * size + at] * values[row];
  }
}

/** Reflects the columns from `pivot` on, so that the pivot's own is zero below it. Returns what is left on the diagonal. */
function reflect(matrix: Float64Array, rows: number, width: number, pivot: number): number {
  const corner = pivot * width + pivot;
  let squared = 0;
  for (let at = corner; at < rows * width; at += width) squared += matrix[at] ** 2;
  const diagonal = matrix[corner] > 0 ? -Math.sqrt(squared) : Math.sqrt(squared);
  const scale = squared - diagonal * matrix[corner];
  matrix[corner] -= diagonal;
  for (let across = 1; scale > 0 && pivot + across < width; across++) {
    let product = 0;
    for (let at = corner; at < rows * width; at += width) product += matrix[at] * matrix[at + across];
    for (let at = corner; at < rows * width; at += width) matrix[at + across] -= (product / scale) * matrix[at];
  }
  return diagonal;
}

/** Least squares by Householder's QR. Each row ends in its wanted value. An unknown that no row decides is 0. */
export function solveByQr(matrix: Float64Array, rows: number, unknowns: number, into: Float64Array): void {
  const width = unknowns + 1;
  for (let pivot = 0; pivot < unknowns; pivot++) into[pivot] = reflect(matrix, rows, width, pivot);
  const least = 1e-9 * Math.abs(into[0]);
  for (let row = unknowns - 1; row >= 0; row--) {
    let rest = matrix[row * width + unknowns];
    for (let at = row + 1; at < unknowns; at++) rest -= matrix[row * width + at] * into[at];
    into[row] = Math.abs(into[row]) > least ? rest / into[row] : 0;
  }
}

export function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

export function addScaled(sum: Float64Array, scale: number, values: Float64Array): void {
  for (let at = 0; at < sum.length; at++) sum[at] += scale * values[at];
}

export function largestSize(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}
