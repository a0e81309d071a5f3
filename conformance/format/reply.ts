/**
 * A reply as one line of text. Within a protocol, different frames give different lines, so replies are compared as
 * text and the notation never has to be parsed.
 */
import { createHash } from 'node:crypto';
import type { Protocol } from '../wire/connection';
import type { Aggregate, Frame } from '../wire/frame';
import { quote } from './quoting';

const LONGEST_STRING = 200;
const LONGEST_LIST = 100;

export function formatReply(frame: Frame, protocol: Protocol): string {
  const isPlainError = frame.type === 'error' && /^[A-Z][ -~]*[!-~]$/.test(frame.text);
  return isPlainError ? `-${frame.text}` : formatFrame(frame, protocol);
}

function formatFrame(frame: Frame, protocol: Protocol): string {
  if ('items' in frame) return formatAggregate(frame, protocol);
  // Each protocol's everyday null is `nil`, so that a missing key doesn't need a second line for RESP3.
  if (!('text' in frame)) return frame.type === (protocol === 2 ? 'null-bulk' : 'null') ? 'nil' : frame.type;
  const { type, text } = frame;
  if (type === 'bulk') return formatString(text);
  if (type === 'error') return `-${quote(text)}`;
  if (type === 'status') return `+${/^\w+$/.test(text) ? text : quote(text)}`;
  if (type === 'integer' && /^(0|-?[1-9]\d*)$/.test(text)) return text;
  return `${type}(${/^[\w.+-]+$/.test(text) ? text : formatString(text)})`;
}

function formatString(text: string): string {
  if (text.length <= LONGEST_STRING) return quote(text);
  return `${quote(text.slice(0, 16))}...(${text.length} bytes, ${fingerprint(text)})`;
}

function formatAggregate({ type, items }: Aggregate, protocol: Protocol): string {
  let parts = items.map((item) => formatFrame(item, protocol));
  if (type === 'map') parts = inPairs(parts).map((pair) => pair.join(': '));
  if (parts.length > LONGEST_LIST) {
    parts = [...parts.slice(0, 4), `...(${parts.length} items, ${fingerprint(parts.join())})`];
  }
  const body = parts.join(', ');
  return type === 'map' ? `{${body}}` : `${type === 'array' ? '' : type}[${body}]`;
}

export function inPairs<T>(items: T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / 2) }, (_, pair) => items.slice(pair * 2, pair * 2 + 2));
}

function fingerprint(text: string): string {
  return `#${createHash('sha256').update(text, 'latin1').digest('hex').slice(0, 12)}`;
}
