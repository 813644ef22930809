/** Every file that hermesh writes has this near its start, where its format has a place for it. */
export const SIGNATURE = 'made by hermesh';

/** It lets a later run tell its stale squares from any other mesh with such a name. */
export const SQUARE_SIGNATURE = `square ${SIGNATURE}`;

export function signatureOf({ isSquare }: { isSquare?: boolean }): string {
  return isSquare ? SQUARE_SIGNATURE : SIGNATURE;
}
