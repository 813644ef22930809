// The encoding of a Shapefile's text: by its .cpg, or else by the language byte of its .dbf.

import { readFileSync } from 'node:fs';
import { quote } from '../../core/errors.js';
import { decodeText } from '../../core/text.js';
import type { Notice } from './feature.js';

export type Decode = (bytes: Uint8Array) => string;

/** The code pages whose label is not `windows-` and their number. */
const LABELS: Record<string, string> = {
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  65001: 'utf-8',
};

/** Code pages by the language byte. Those of Western Europe are left out, since writers set them whatever the text is. */
const LANGUAGES: Record<number, string> = {
  19: '932',
  38: '866',
  77: '936',
  78: '949',
  79: '950',
  80: '874',
  101: '866',
  200: '1250',
  201: '1251',
  202: '1254',
  203: '1253',
  204: '1257',
};

function labelOf(codePage: string): string {
  const isoPart = /8859[-_ ]?(\d+)$/.exec(codePage)?.[1];
  if (isoPart) return `iso-8859-${isoPart}`;
  const number = /^(?:ANSI|OEM|CP|windows)?[-_ ]?(\d+)$/i.exec(codePage)?.[1];
  return number ? (LABELS[number] ?? `windows-${number}`) : codePage;
}

export function decoderOf(cpg: string | undefined, language: number, notice: Notice): Decode {
  const codePage = (cpg && decodeText(readFileSync(cpg)).trim()) || LANGUAGES[language];
  if (!codePage) return decodeText;
  try {
    const decoder = new TextDecoder(labelOf(codePage));
    // Unless it streams, Node reads Windows-1252 as Latin-1, which has no euro sign.
    return (bytes) => decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    notice(`${cpg}: the encoding ${quote(codePage)} is not known, so letters outside ASCII may be wrong.`);
    return decodeText;
  }
}
