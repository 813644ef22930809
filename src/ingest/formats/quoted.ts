// A cell of a table that is in quotes may hold line breaks, so a row can be several lines.

export const [TAB, LF, CR, SPACE, QUOTE, HASH, SLASH] = [9, 10, 13, 32, 34, 35, 47];

/** In bytes. A quote that is not closed within this is a stray one. */
export const LONGEST_QUOTED = 1 << 16;

/** Formats that declare their rows have no quotes. */
export function mayHaveQuotes(text: Buffer, { strict }: { strict: boolean }): boolean {
  return !strict && text.includes(QUOTE);
}

/** The quote that closes the one at `open` and ends its cell, or −1. A doubled one stands for itself. */
function closingQuote(text: Buffer, open: number, separator: number): number {
  let at = text.indexOf(QUOTE, open + 1);
  while (at >= 0 && text[at + 1] === QUOTE) at = text.indexOf(QUOTE, at + 2);
  const endsCell = at + 1 === text.length || [separator, CR, LF].includes(text[at + 1]);
  return at >= 0 && endsCell && at - open < LONGEST_QUOTED / 2 ? at : -1;
}

/** The line feed that ends the row which begins at `start`, or −1 if the text ends first. */
export function rowEnd(text: Buffer, start: number, separatorText: string): number {
  if (text[start] === HASH && text[start + 1] <= SPACE) return text.indexOf(LF, start);
  const separator = separatorText.charCodeAt(0);
  for (let at = start; at < text.length; at++) {
    if (text[at] === LF) return at;
    if (text[at] === QUOTE && (at === start || text[at - 1] === separator))
      at = Math.max(at, closingQuote(text, at, separator));
  }
  return -1;
}

export function linesIn(text: Buffer, start: number, end: number): number {
  let lines = 1;
  for (let at = text.indexOf(LF, start); at >= 0 && at < end; at = text.indexOf(LF, at + 1)) lines++;
  return lines;
}
