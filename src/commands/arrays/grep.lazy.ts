import type { Args } from '../../protocol/args';
import { type Bytes, upperAscii } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import { INDEX_LIMIT, type Index, offset } from '../../types/array/indexes';
import { ARRAY } from '../../types/array/type';
import type { Context } from '../framework/family';
import { parseIndex, takeLimit } from './arguments';
import { compileExpressions } from './expressions.lazy';
import { replyWithElement, replyWithIndex } from './replies';

const KINDS = ['EXACT', 'MATCH', 'GLOB', 'RE'] as const;
const MAX_PREDICATES = 250;
const MAX_EXPRESSION_BYTES = 2048;

type Test = (text: string) => boolean;

interface Predicate {
  readonly kind: (typeof KINDS)[number];
  readonly pattern: string;
}

interface Search {
  readonly predicates: Predicate[];
  needsAll: boolean;
  ignoresCase: boolean;
  withValues: boolean;
  limit: number;
}

export function argrep({ args, db, environment, reply }: Context): void {
  const key = args.next();
  const [start, end] = args.rest(2).map(parseBound);
  const search = parseSearch(args);
  const matches = compile(search, environment.config.get('busy-reply-threshold'));
  const array = db.read(key, ARRAY);
  const resolve = (bound: Index): Index => (bound === INDEX_LIMIT ? offset(array?.length ?? 1, -1) : bound);
  const found: Index[] = [];
  array?.visit(resolve(start), resolve(end), (value, index) => {
    if (matches(value.toString())) found.push(index);
    return found.length === search.limit;
  });
  reply.array(found.length);
  for (const index of found) {
    if (search.withValues) replyWithElement(reply, array?.get(index) as Bytes, index);
    else replyWithIndex(reply, index);
  }
}

/** INDEX_LIMIT stands for the array's last index. */
function parseBound(word: Bytes): Index {
  if (word.is('-')) return 0;
  return word.is('+') ? INDEX_LIMIT : parseIndex(word);
}

function parseSearch(args: Args): Search {
  const search: Search = { predicates: [], needsAll: false, ignoresCase: false, withValues: false, limit: Infinity };
  while (!args.done) {
    if (args.take('AND')) search.needsAll = true;
    else if (args.take('OR')) search.needsAll = false;
    else if (args.take('NOCASE')) search.ignoresCase = true;
    else if (args.take('WITHVALUES')) search.withValues = true;
    else if (args.take('LIMIT')) search.limit = takeLimit(args);
    else if (search.predicates.push(parsePredicate(args)) > MAX_PREDICATES) {
      fail(`ERR too many predicates, maximum is ${MAX_PREDICATES}`);
    }
  }
  return search.predicates.length > 0 ? search : fail(SYNTAX_ERROR);
}

function parsePredicate(args: Args): Predicate {
  const kind = args.oneOf(KINDS);
  const pattern = args.next();
  if (kind === 'RE' && pattern.length > MAX_EXPRESSION_BYTES) {
    fail(`ERR regular expression is too long, maximum is ${MAX_EXPRESSION_BYTES} bytes`);
  }
  return { kind, pattern: pattern.toString() };
}

function compile({ predicates, needsAll, ignoresCase }: Search, milliseconds: number): Test {
  const expressions = predicates.filter(({ kind }) => kind === 'RE').map(({ pattern }) => pattern);
  const tests = predicates.filter(({ kind }) => kind !== 'RE').map((each) => plainTest(each, ignoresCase));
  if (expressions.length > 0) tests.push(...compileExpressions(expressions, ignoresCase, milliseconds));
  return needsAll ? (text) => tests.every((test) => test(text)) : (text) => tests.some((test) => test(text));
}

function plainTest({ kind, pattern }: Predicate, ignoresCase: boolean): Test {
  if (kind === 'GLOB') {
    checkGlob(pattern);
    // Unlike in KEYS, not even a lone star matches the empty string.
    return (text) => (text === '' ? pattern === '' : globMatches(pattern, text, ignoresCase));
  }
  const fold = ignoresCase ? upperAscii : String;
  const wanted = fold(pattern);
  return kind === 'EXACT' ? (text) => fold(text) === wanted : (text) => fold(text).includes(wanted);
}
