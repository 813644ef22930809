// Whether a source's colours run to 1, 255 or 65,535. Few formats say, and many keep 8-bit values in 16-bit fields.

/** What tells the range. */
export interface ColorEvidence {
  /** The greatest colour value. */
  brightest: number;
  /** The bits below. */
  shades?: number;
  /** How the colours were written: their type, and the program where it is known. Sources of older projects have none. */
  colorCoding?: string;
}

/** The low bits of `shades` tell which sixteenths of the 16-bit range have a byte that was widened by 256 or 257. */
const SIXTEENTHS = 16;
const NOT_WIDENED = 1 << SIXTEENTHS;
/** Some value lies between 0 and 1. */
const FRACTIONS = 2 << SIXTEENTHS;
/** One value in 128 looks like a widened byte by chance, and full brightness always does. Three unlike ones hardly ever do. */
const LEAST_SIXTEENTHS = 3;

/** Writers' rounding goes a little over the top of a range. */
function rangeHolding(brightest: number): number {
  return brightest <= 1.01 ? 1 : brightest <= 255.5 ? 255 : 65_535;
}

export function shadesOf(colors: ArrayLike<number>, brightest: number): number {
  const isDim = rangeHolding(brightest) === 1;
  let shades = 0;
  for (let at = 0; at < colors.length; at++) {
    const value = colors[at];
    if (!(value > 0)) continue;
    if (value < 1) return NOT_WIDENED | FRACTIONS;
    const low = value & 255;
    shades |= low === 0 || low === value >> 8 ? 1 << ((value >> 12) & 15) : NOT_WIDENED;
    if (shades & NOT_WIDENED && !isDim) break;
  }
  return shades;
}

/** The least range that the source's own values and type allow. */
export function ownRange({ brightest, colorCoding = '' }: ColorEvidence): number {
  return Math.max(rangeHolding(brightest), /^u?int/.test(colorCoding) ? 255 : 1);
}

function areWidenedBytes(shades: number): boolean {
  return shades < NOT_WIDENED && shades.toString(2).replaceAll('0', '').length >= LEAST_SIXTEENTHS;
}

/**
 * Gives each source's range. A dark part of a survey cannot tell its own, so sources that were written alike share the
 * widest. One keeps its own only if its values cannot occur in the wider ones.
 */
export function colorRanges(sources: ColorEvidence[]): number[] {
  const widest = new Map<string | undefined, { range: number; shades: number }>();
  for (const source of sources) {
    const [range, known] = [ownRange(source), widest.get(source.colorCoding)];
    if (!known || range > known.range) widest.set(source.colorCoding, { range, shades: source.shades ?? 0 });
    else if (range === known.range) known.shades |= source.shades ?? 0;
  }
  return sources.map((source) => {
    const [own, shared] = [ownRange(source), widest.get(source.colorCoding)];
    if (!source.colorCoding || !shared || (own === 1 && (source.shades ?? 0) & FRACTIONS)) return own;
    return areWidenedBytes(shared.shades) ? own : shared.range;
  });
}
