import type { Context } from '../../../commands/framework/family';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { parseInt64 } from '../../../support/numbers/int64';
import type { Location } from '../document/document';
import { JsonReader } from '../document/reader';
import { parseJson } from '../text/parser';
import { answerAt } from './inspection';
import { type Expansion, FORMAT_NEEDS_RESP3, readFormat, replyExpanded } from './replies';
import {
  isLegacy,
  NO_PATH,
  NOT_AN_INTEGER,
  nextText,
  optionalPath,
  readDocument,
  replyWithIntegers,
  Targets,
  tooFewOrMany,
} from './shared';

const SHIFTS = { shifts: true };
const COMPACT = { indent: '', newline: '', space: '' };

function arraysAt(context: Context, key: Bytes, path: string): Targets {
  return new Targets(context, key, path, ['array']).require('not an array');
}

export function arrappend(context: Context): void {
  const key = context.args.next();
  insert(context, key, nextText(context.args), undefined);
}

export function arrinsert(context: Context): void {
  const { args } = context;
  const key = args.next();
  insert(context, key, nextText(args), args.integer(NOT_AN_INTEGER));
}

/** With no index, at the end. */
function insert(context: Context, key: Bytes, path: string, index: number | undefined): void {
  const values = context.args.rest().map((word) => parseJson(word));
  const targets = arraysAt(context, key, path);
  const { document, nodes } = targets;
  const depths = targets.depths.map((depth) => depth + 1);
  document.checkRoom(values, depths);
  if (index !== undefined && nodes.some((node) => Math.abs(index) > document.reader.length(node))) {
    fail('ERR index out of bounds');
  }
  const insertInto = (location: Location, node: Bytes): number => {
    const length = document.reader.length(node);
    document.insertElements(location, index === undefined ? length : index < 0 ? length + index : index, values);
    return length + values.length;
  };
  const lengths = targets.change(insertInto, { shifts: index !== undefined });
  if (nodes.length > 0) context.db.commit(key, document, index === undefined ? 'json.arrappend' : 'json.arrinsert');
  replyWithIntegers(context, targets.path, lengths);
}

export function arrpop(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  let expansion: Expansion | undefined;
  if (args.remaining > 1 && args.take('FORMAT')) {
    expansion = readFormat(context, 'STRINGS');
    if (reply.protocol === 2) fail(FORMAT_NEEDS_RESP3);
  }
  const path = optionalPath(args);
  // Redis takes an index that isn't a number for the default.
  const index = args.done ? -1 : Number(parseInt64(args.next()) ?? -1);
  if (expansion !== undefined && isLegacy(path)) fail('Legacy paths are supported only with FORMAT STRINGS');
  const targets = arraysAt(context, key, path);
  const { document } = targets;
  const popped = targets.change((location, node) => {
    const { reader } = document;
    const length = reader.length(node);
    if (length === 0) return undefined;
    const at = clamp(index, length, length - 1);
    const text = reader.text(reader.element(node, at)).clone();
    document.removeElements(location, at, at + 1);
    return text;
  }, SHIFTS);
  if (targets.nodes.length > 0) db.commit(key, document, 'json.arrpop');
  if (!targets.path.isLegacy) reply.array(popped.length);
  for (const text of popped) {
    if (text && expansion !== undefined) replyExpanded(reply, new JsonReader(), text, expansion, COMPACT);
    else reply.bulk(text);
  }
}

export function arrtrim(context: Context): void {
  const { args, db } = context;
  const key = args.next();
  const path = nextText(args);
  const [start, stop] = [args.integer(NOT_AN_INTEGER), args.integer(NOT_AN_INTEGER)];
  const targets = arraysAt(context, key, path);
  const { document } = targets;
  const lengths = targets.change((location, node) => {
    const length = document.reader.length(node);
    const first = clamp(start, length, length);
    const end = Math.max(first, clamp(stop, length, length - 1) + 1);
    if (end === first) {
      document.replace(location, Bytes.of('[]'));
    } else {
      document.removeElements(location, end, length);
      document.removeElements(location, 0, first);
    }
    return end - first;
  }, SHIFTS);
  if (targets.nodes.length > 0) db.commit(key, document, 'json.arrtrim');
  replyWithIntegers(context, targets.path, lengths);
}

export function arrindex(context: Context): void {
  const { args, reply } = context;
  const key = args.next();
  const path = nextText(args);
  const isWanted = matcherFor(parseJson(args.next(), 'ERR '));
  const start = args.done ? 0 : args.integer(NOT_AN_INTEGER);
  const stop = args.done ? 0 : args.integer(NOT_AN_INTEGER);
  if (!args.done) tooFewOrMany(args);
  answerAt(context, readDocument(context, key) ?? fail(NO_PATH), path, {
    kind: 'array',
    noMatch: NO_PATH,
    answer(reader, array) {
      const length = reader.length(array);
      const end = stop === 0 ? length : clamp(stop, length, length);
      let index = Math.max(0, clamp(start, length, length - 1));
      while (index < end && !isWanted(reader, reader.element(array, index))) index++;
      reply.integer(index < end ? index : -1);
    },
  });
}

/** A negative index counts from the end. */
function clamp(index: number, length: number, most: number): number {
  return Math.min(index < 0 ? Math.max(0, length + index) : index, most);
}

type Matcher = (reader: JsonReader, node: Bytes) => boolean;

/** Tells the values that equal this one. An integer equals no float, and the order of members doesn't count. */
function matcherFor(value: Bytes): Matcher {
  const own = new JsonReader();
  const kind = own.kind(value);
  let matches: Matcher = (reader, node) => reader.text(node).equals(value);
  if (kind === 'number') {
    const number = own.number(value);
    matches = (reader, node) => reader.number(node) === number;
  } else if (kind === 'array') {
    const elements = Array.from(own.elements(value), matcherFor);
    matches = (reader, node) =>
      reader.length(node) === elements.length && elements.every((test, at) => test(reader, reader.element(node, at)));
  } else if (kind === 'object') {
    const members = Array.from(own.members(value), ([name, member]) => [name, matcherFor(member)] as const);
    matches = (reader, node) =>
      reader.length(node) === members.length &&
      members.every(([name, test]) => {
        const member = reader.member(node, name);
        return member !== undefined && test(reader, member);
      });
  }
  return (reader, node) => reader.kind(node) === kind && matches(reader, node);
}
