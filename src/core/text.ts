import { isUtf8 } from 'node:buffer';

/** By its byte-order mark, or by the zeros that plain letters have in UTF-16. */
export function utf16Of(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 12));
  if (/^\xff\xfe|^([\t-~]\0){6}$/.test(start)) return 'utf-16le';
  return /^\xfe\xff|^(\0[\t-~]){6}$/.test(start) ? 'utf-16be' : undefined;
}

/** A whole file as text, without any byte-order mark. What is not Unicode was saved by an older Windows editor. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'latin1')).decode(bytes);
}
