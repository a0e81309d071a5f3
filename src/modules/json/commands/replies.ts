import type { Context } from '../../../commands/framework/family';
import type { Reply } from '../../../protocol/reply';
import type { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import type { JsonReader } from '../document/reader';
import { type Layout, layOut } from '../text/layout';
import { numberOf } from '../text/scalars';
import { kindOf } from '../text/scan';
import { tooFewOrMany } from './shared';

/** RESP3 clients can ask for values in place of text: all the way down with EXPAND, or only scalars with EXPAND1. */
export type Expansion = 'EXPAND' | 'EXPAND1';

export const WRONG_FORMAT = 'ERR wrong reply format';
export const FORMAT_NEEDS_RESP3 = 'ERR FORMAT argument is not supported on RESP2';

/** Reads the word after FORMAT. Each command has its own name for text, which gives undefined. */
export function readFormat({ args }: Context, textFormat: 'STRING' | 'STRINGS'): Expansion | undefined {
  if (args.done) tooFewOrMany(args);
  return args.take(textFormat) ? undefined : (args.takeOneOf(['EXPAND', 'EXPAND1']) ?? fail(WRONG_FORMAT));
}

export function replyWithNumber(reply: Reply, number: Bytes): void {
  const value = numberOf(number);
  if (kindOf(number) === 'integer' && value <= INT64_MAX) reply.integer(value);
  else reply.double(Number(value));
}

export function replyExpanded(reply: Reply, reader: JsonReader, node: Bytes, format: Expansion, layout: Layout): void {
  const kind = reader.kind(node);
  if (kind === 'null') {
    reply.null();
  } else if (kind === 'boolean') {
    reply.boolean(reader.boolean(node));
  } else if (kind === 'integer' || kind === 'number') {
    replyWithNumber(reply, node);
  } else if (format === 'EXPAND1') {
    reply.bulk(layOut(reader.text(node), layout));
  } else if (kind === 'string') {
    reply.bulk(reader.string(node));
  } else if (kind === 'array') {
    reply.array(reader.length(node));
    for (const element of reader.elements(node)) replyExpanded(reply, reader, element, format, layout);
  } else {
    reply.map(reader.length(node));
    for (const [name, value] of reader.members(node)) {
      reply.bulk(name);
      replyExpanded(reply, reader, value, format, layout);
    }
  }
}

/** JSON.RESP's form, in which an array's first element says whether it stands for an array or an object. */
export function replyAsResp(reply: Reply, reader: JsonReader, node: Bytes): void {
  const kind = reader.kind(node);
  if (kind === 'null') {
    reply.null();
  } else if (kind === 'boolean') {
    reply.fixedStatus(String(reader.boolean(node)));
  } else if (kind === 'integer' || kind === 'number') {
    replyWithNumber(reply, node);
  } else if (kind === 'string') {
    reply.bulk(reader.string(node));
  } else if (kind === 'array') {
    reply.array(1 + reader.length(node));
    reply.fixedStatus('[');
    for (const element of reader.elements(node)) replyAsResp(reply, reader, element);
  } else {
    reply.array(1 + 2 * reader.length(node));
    reply.fixedStatus('{');
    for (const [name, value] of reader.members(node)) {
      reply.bulk(name);
      replyAsResp(reply, reader, value);
    }
  }
}
