import type { Context } from '../../../commands/framework/family';
import type { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { JsonDocument } from '../document/document';
import type { JsonReader } from '../document/reader';
import { parsePath, parsePathIfValid } from '../path/parse';
import type { Kind } from '../path/tree';
import { replyAsResp } from './replies';
import {
  expected,
  isLegacy,
  matchesOf,
  NO_KEY,
  NO_PATH,
  noPathOr,
  optionalPath,
  readDocument,
  tooFewOrMany,
} from './shared';

/** How a command answers about one kind of value. Redis's commands differ in each of the errors. */
export interface Question {
  /** Without one, it suits any value. */
  readonly kind?: Kind;
  /** The error for a `$` path and a missing key. A legacy path gets a null. Without one, both do. */
  readonly noKey?: string;
  /** The error for a legacy path that matches nothing. Without one, that gets a null, as does a malformed one. */
  readonly noMatch?: string;
  /** The error for a legacy path that matches another kind of value. */
  readonly otherKind?: string;
  answer(reader: JsonReader, node: Bytes): void;
}

/** Answers for each match of a `$` path, or for the first of a legacy path. */
export function answerAt(context: Context, document: JsonDocument | undefined, path: string, question: Question): void {
  const { reply } = context;
  const { kind, noKey, noMatch, otherKind } = question;
  if (document === undefined) {
    if (noKey !== undefined && !isLegacy(path)) fail(noKey);
    reply.null();
    return;
  }
  const { reader } = document;
  const parsed = noMatch === undefined && isLegacy(path) ? parsePathIfValid(path) : parsePath(path);
  if (parsed === undefined) {
    reply.null();
    return;
  }
  const matches = matchesOf(document, parsed);
  if (!parsed.isLegacy) {
    reply.array(matches.length);
  } else if (matches.length === 0) {
    if (noMatch !== undefined) fail(noMatch);
    reply.null();
  }
  for (const { node } of parsed.isLegacy ? matches.slice(0, 1) : matches) {
    if (kind === undefined || reader.kind(node) === kind) question.answer(reader, node);
    else if (parsed.isLegacy) fail(otherKind ?? expected(kind));
    else reply.null();
  }
}

function ask(context: Context, question: Question): void {
  const key = context.args.next();
  const path = optionalPath(context.args);
  answerAt(context, readDocument(context, key), path, question);
}

function askLength(context: Context, question: Omit<Question, 'answer'>): void {
  ask(context, { ...question, answer: (reader, node) => context.reply.integer(reader.length(node)) });
}

export function strlen(context: Context): void {
  askLength(context, { kind: 'string', noKey: NO_KEY, noMatch: NO_PATH });
}

export function arrlen(context: Context): void {
  askLength(context, { kind: 'array', noKey: NO_KEY, noMatch: NO_PATH, otherKind: noPathOr('not an array') });
}

export function objlen(context: Context): void {
  askLength(context, { kind: 'object', noKey: noPathOr('not an object') });
}

export function objkeys(context: Context): void {
  const { reply } = context;
  ask(context, {
    kind: 'object',
    noKey: NO_KEY,
    otherKind: noPathOr('not an object'),
    answer(reader, node) {
      reply.array(reader.length(node));
      for (const [name] of reader.members(node)) reply.bulk(name);
    },
  });
}

export function type(context: Context): void {
  const { reply } = context;
  if (reply.protocol === 3) reply.array(1);
  ask(context, { answer: (reader, node) => reply.bulk(reader.kind(node)) });
}

export function resp(context: Context): void {
  ask(context, { noMatch: NO_PATH, answer: (reader, node) => replyAsResp(context.reply, reader, node) });
}

export function debug(context: Context): void {
  const { args, reply } = context;
  if (args.take('HELP')) {
    reply.bulks(['MEMORY <key> [path] - reports memory usage', 'HELP                - this message']);
    return;
  }
  if (!args.take('MEMORY')) fail('ERR unknown subcommand - try `JSON.DEBUG HELP`');
  const key = args.done ? tooFewOrMany(args) : args.next();
  const path = optionalPath(args);
  const document = readDocument(context, key);
  if (document === undefined) {
    reply.value(isLegacy(path) ? 0 : []);
    return;
  }
  const { root, bytes } = document;
  // A value inside the document counts as its text. The root has the pages and tables too.
  const isRoot = (node: Bytes): boolean => node.buffer === root.buffer && node.start === root.start;
  answerAt(context, document, path, {
    noMatch: NO_PATH,
    answer: (reader, node) => reply.integer(isRoot(node) ? bytes : reader.text(node).length),
  });
}
