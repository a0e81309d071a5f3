import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import type { Command } from '../command';

/** A secret is known by the word before it, so that much of each word is read, however little is shown. */
const LONGEST_MARKER = 128;

/** A request as MONITOR and SLOWLOG may show it: without its secrets, and no larger than the limits. */
export function visibleWords(command: Command, { words, count }: Args, maxWords: number, maxBytes: number): string[] {
  const shown = words.slice(0, count > maxWords ? maxWords - 1 : count);
  const allowed = command.declaration.secrets?.(shown.map((word) => abridge(word, LONGEST_MARKER)));
  const visible = shown.map((word, at) =>
    allowed !== undefined && allowed[at] === undefined ? '(redacted)' : abridge(word, maxBytes),
  );
  return count > maxWords ? [...visible, `... (${count - shown.length} more arguments)`] : visible;
}

export function abridge(word: Bytes, maxBytes: number): string {
  if (word.length <= maxBytes) return word.toString();
  return `${word.slice(0, maxBytes)}... (${word.length - maxBytes} more bytes)`;
}
