export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
}

/** The root mean square of what the least-squares fit of `terms` leaves of `values`, by Gram-Schmidt. */
export function residualOf(values: number[], terms: number[][]): number {
  const inner = (a: number[], b: number[]): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
  const basis: number[][] = [];
  function remainderOf(vector: number[]): number[] {
    return basis.reduce((rest, axis) => {
      const share = inner(rest, axis) / inner(axis, axis);
      return rest.map((value, at) => value - share * axis[at]);
    }, vector);
  }
  for (const term of terms) {
    const rest = remainderOf(term);
    if (inner(rest, rest) > 1e-12 * inner(term, term)) basis.push(rest);
  }
  const rest = remainderOf(values);
  return Math.sqrt(inner(rest, rest) / Math.max(1, values.length - basis.length));
}

export function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function shareOf<Item>(items: Item[], holds: (item: Item) => boolean): number {
  return items.filter(holds).length / Math.max(1, items.length);
}

/** 0 if none is greater. */
export function greatestOf(values: ArrayLike<number> = []): number {
  let most = 0;
  for (let at = 0; at < values.length; at++) if (values[at] > most) most = values[at];
  return most;
}
