import type { PeerReply } from '../../replication/peer';
import { encodeUtf8 } from '../../support/bytes';
import { quoteWord } from '../../support/split-words';

/** As redis-cli prints to a pipe. Both formats give one byte to a character. */
export function formatRaw(reply: PeerReply): string {
  if (Array.isArray(reply)) return reply.map(formatRaw).join('\n');
  if (reply instanceof Error) return encodeUtf8(reply.message);
  return Buffer.isBuffer(reply) ? reply.toString('latin1') : String(reply ?? '');
}

/** As redis-cli prints to a terminal. No stored byte can reach the terminal as a control code. */
export function formatForPeople(reply: PeerReply): string {
  if (reply === null) return '(nil)';
  if (typeof reply === 'bigint') return `(integer) ${reply}`;
  if (typeof reply === 'string') return printable(reply);
  if (reply instanceof Error) return `(error) ${printable(encodeUtf8(reply.message))}`;
  if (Buffer.isBuffer(reply)) {
    const text = reply.toString('latin1');
    const isReport = /^(# \w+\r\n|id=\d+ addr=)/.test(text);
    return isReport ? text.trimEnd().split(/\r?\n/).map(printable).join('\n') : quoteWord(text);
  }
  if (reply.length === 0) return '(empty array)';
  const width = String(reply.length).length;
  const indent = `\n${' '.repeat(width + 2)}`;
  return reply
    .map((element, at) => `${String(at + 1).padStart(width)}) ${formatForPeople(element).replaceAll('\n', indent)}`)
    .join('\n');
}

function printable(text: string): string {
  return text.replace(/[^ -~]+/g, (bytes) => quoteWord(bytes).slice(1, -1));
}
