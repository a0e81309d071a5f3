import type { Args } from '../../protocol/args';
import type { Command } from '../command';

/** A request as MONITOR and SLOWLOG may show it: without its secrets, and no larger than the limits. */
export function visibleWords(command: Command, { words, count }: Args, maxWords: number, maxBytes: number): string[] {
  const shown = words.slice(0, count > maxWords ? maxWords - 1 : count).map((word) => {
    if (word.length <= maxBytes) return word.toString();
    return `${word.slice(0, maxBytes)}... (${word.length - maxBytes} more bytes)`;
  });
  const visible = command.declaration.secrets?.(shown).map((word) => word ?? '(redacted)') ?? shown;
  return count > maxWords ? [...visible, `... (${count - shown.length} more arguments)`] : visible;
}
