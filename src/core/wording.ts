/** "1 point", "12,345 points". */
export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${grouped(count)} ${count === 1 ? noun : plural}`;
}

/** By hand, because loading a locale costs more than the rest of start-up's formatting. */
export function grouped(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function rounded(value: number, digits: number = 3): number {
  return Number(value.toPrecision(digits));
}

export function byteSize(bytes: number): string {
  const unit = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  return `${rounded(bytes / 1024 ** unit)}${['B', 'K', 'M', 'G', 'T'][unit]}`;
}
