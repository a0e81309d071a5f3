import { readFileSync } from 'node:fs';
import { encodeUtf8 } from '../support/bytes';

/** The lines of a file that a person may have saved in any editor, as bytes: UTF-16 becomes UTF-8, and the rest is kept. */
export function readLines(path: string | number): string[] {
  const lines = decode(readFileSync(path))
    .replace(/^(\xef\xbb\xbf)+/, '')
    .split(/\r*\n|\r/);
  if (lines.some((line) => line.includes('\0'))) throw new Error('it is not text in UTF-8 or UTF-16');
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}

/** With no byte-order mark, UTF-16 shows by the zero beside its first character. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (bytes.length % 2 !== 0 || !(isLittle || isBig)) return bytes.toString('latin1');
  return encodeUtf8((isBig ? bytes.swap16() : bytes).toString('utf16le'));
}
