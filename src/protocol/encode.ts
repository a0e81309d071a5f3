/* Commands as they are sent to a server. */

import type { ByteQueue } from '../support/byte-queue';
import { type Bytes, copyText } from '../support/bytes';
import { INT64_MAX_LENGTH, type Int64, printedLength, printInt64 } from '../support/numbers/int64';

export type Word = string | Bytes | Int64;

const STAR = 0x2a;
const DOLLAR = 0x24;
/** A marker, a length and two line ends. */
const FRAMING_BYTES = INT64_MAX_LENGTH + 5;

/** One byte to a character. */
export function encodeCommand(words: readonly string[]): string {
  let text = `*${words.length}\r\n`;
  for (const word of words) text += `$${word.length}\r\n${word}\r\n`;
  return text;
}

/** Opens a command of `count` words. */
export function encodeWordCount(count: number, output: ByteQueue): void {
  const tail = output.reserve(FRAMING_BYTES);
  tail.end = writeHeader(STAR, count, tail.buffer, tail.end);
}

export function encodeWord(word: Word, output: ByteQueue): void {
  if (typeof word !== 'object') {
    encodePrinted(typeof word === 'number' && Number.isSafeInteger(word) ? word : String(word), output);
    return;
  }
  const { length } = word;
  const tail = output.reserve(FRAMING_BYTES + length);
  const start = writeHeader(DOLLAR, length, tail.buffer, tail.end);
  word.copyTo(tail.buffer, start);
  tail.end = endLine(tail.buffer, start + length);
}

function encodePrinted(word: string | number, output: ByteQueue): void {
  const length = typeof word === 'string' ? word.length : printedLength(word);
  const tail = output.reserve(FRAMING_BYTES + length);
  const start = writeHeader(DOLLAR, length, tail.buffer, tail.end);
  if (typeof word === 'string') copyText(word, tail.buffer, start);
  else printInt64(word, tail.buffer, start);
  tail.end = endLine(tail.buffer, start + length);
}

function writeHeader(marker: number, length: number, buffer: Buffer, at: number): number {
  buffer[at] = marker;
  return endLine(buffer, printInt64(length, buffer, at + 1));
}

function endLine(buffer: Buffer, at: number): number {
  buffer[at] = 0x0d;
  buffer[at + 1] = 0x0a;
  return at + 2;
}
