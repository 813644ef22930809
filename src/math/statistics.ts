import { addScaled, inner } from './dense.js';

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
}

/** A term that keeps less of its squared length than this repeats the earlier ones. */
const LEAST_REMAINDER = 1e-12;

function remainderOf(values: number[], basis: Float64Array[]): Float64Array {
  const rest = new Float64Array(values);
  for (const axis of basis) addScaled(rest, -inner(rest, axis) / inner(axis, axis), axis);
  return rest;
}

/** The root mean square of what the least-squares fit of `terms` leaves of `values`, by Gram-Schmidt. */
export function residualOf(values: number[], terms: number[][]): number {
  const basis: Float64Array[] = [];
  for (const term of terms) {
    const [whole, rest] = [new Float64Array(term), remainderOf(term, basis)];
    if (inner(rest, rest) > LEAST_REMAINDER * inner(whole, whole)) basis.push(rest);
  }
  const rest = remainderOf(values, basis);
  return Math.sqrt(inner(rest, rest) / Math.max(1, values.length - basis.length));
}

export function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function shareOf<Item>(items: Item[], holds: (item: Item) => boolean): number {
  return items.filter(holds).length / Math.max(1, items.length);
}

/** The greatest value, or 0 if none is above that. */
export function greatestOf(values: ArrayLike<number> = []): number {
  let most = 0;
  for (let at = 0; at < values.length; at++) if (values[at] > most) most = values[at];
  return most;
}
