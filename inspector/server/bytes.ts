/** A key or value, with one character for each byte. */
export type Bytes = string;

/** A run of readable text, or of escapes for bytes that aren't. */
export interface Piece {
  readonly text: string;
  readonly isEscape: boolean;
}

const CHARACTER = /[ -~]+|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|./gs;
/** Controls, marks that reorder or hide text, and what stands for bad UTF-8. */
const UNREADABLE = /[\p{C}\p{Zl}\p{Zp}\ufffd]/u;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const toBytes = (text: string): Bytes =>
  Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('');

export const toText = (bytes: Bytes): string => decoder.decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));

const escapeByte = (byte: string): string =>
  SHORT_ESCAPES[byte] ?? `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`;

export function toPieces(bytes: Bytes): Piece[] {
  const pieces: Piece[] = [];
  for (const [run] of bytes.matchAll(CHARACTER)) {
    const decoded = toText(run);
    const isEscape = UNREADABLE.test(decoded);
    const text = isEscape ? Array.from(run, escapeByte).join('') : decoded;
    const before = pieces.at(-1)?.isEscape === isEscape ? pieces.pop()?.text : '';
    pieces.push({ text: before + text, isEscape });
  }
  return pieces;
}
