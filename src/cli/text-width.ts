/** Stands in for the string-width package when yargs lays out help, which is plain ASCII. */
export default function textWidth(text: string): number {
  return text.length;
}
