import type { CapturedReply } from '../../protocol/captured-reply';
import { NULL_LENGTH, ReplyType } from '../../protocol/reply';

/** A way to write replies in a response's body. */
export interface Format {
  readonly contentType: string;
  /** How its strings become bytes. */
  readonly encoding: 'utf8' | 'latin1';
  /** Reads one command's reply. */
  result(reply: CapturedReply): string;
  list(results: readonly string[]): string;
}

export const PLAIN_JSON = json((reply) => JSON.stringify(textOf(reply, 'utf8')));
export const BASE64_JSON = json((reply) => `"${textOf(reply, 'base64')}"`);
export const RESP2: Format = {
  contentType: 'application/octet-stream',
  encoding: 'latin1',
  result: respOf,
  list: (results: readonly string[]): string => results.join(''),
};

export function jsonError(message: string): string {
  return JSON.stringify({ error: message });
}

/** Reads a message, or a line of MONITOR, as a server-sent event. A line break in it could forge the next one. */
export function eventOf(reply: CapturedReply): string {
  const read = (): string => {
    const type = reply.next();
    if (type === ReplyType.INTEGER) return String(reply.int64);
    if (reply.size === NULL_LENGTH) return '';
    return type === ReplyType.ARRAY ? elements(reply, read).join(',') : textOf(reply, 'utf8');
  };
  const data = read();
  return `data: ${data === 'OK' ? '"OK"' : data.replaceAll('\r', '\\r').replaceAll('\n', '\\n')}\n\n`;
}

function json(quote: (reply: CapturedReply) => string): Format {
  const value = (reply: CapturedReply, type: ReplyType): string => {
    if (type === ReplyType.INTEGER) return String(reply.int64);
    if (type === ReplyType.ERROR) return jsonError(textOf(reply, 'utf8'));
    if (reply.size === NULL_LENGTH) return 'null';
    return type === ReplyType.ARRAY ? `[${elements(reply, () => value(reply, reply.next())).join(',')}]` : quote(reply);
  };
  return {
    contentType: 'application/json',
    encoding: 'utf8',
    result(reply: CapturedReply): string {
      const type = reply.next();
      if (type === ReplyType.ERROR) return value(reply, type);
      // Upstash's client decodes every string but this one, and this one too if it is inside an array.
      const isOk = type === ReplyType.STATUS && reply.text.toString() === 'OK';
      return `{"result":${isOk ? '"OK"' : value(reply, type)}}`;
    },
    list: (results: readonly string[]): string => `[${results.join(',')}]`,
  };
}

function respOf(reply: CapturedReply): string {
  const type = reply.next();
  const marker = String.fromCharCode(type);
  if (type === ReplyType.INTEGER) return `${marker}${reply.int64}\r\n`;
  if (type === ReplyType.STATUS || type === ReplyType.ERROR) return `${marker}${reply.text}\r\n`;
  const header = `${marker}${reply.size}\r\n`;
  if (reply.size === NULL_LENGTH) return header;
  return header + (type === ReplyType.ARRAY ? elements(reply, () => respOf(reply)).join('') : `${reply.text}\r\n`);
}

function elements(reply: CapturedReply, read: () => string): string[] {
  return Array.from({ length: reply.size }, read);
}

function textOf({ text }: CapturedReply, encoding: BufferEncoding): string {
  return text.buffer.toString(encoding, text.start, text.end);
}
