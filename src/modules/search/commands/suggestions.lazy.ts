import type { Context } from '../../../commands/framework/context';
import type { Args } from '../../../protocol/args';
import { Bytes } from '../../../support/bytes';
import { excerpt, fail, wrongArity } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import type { CollectionType } from '../../../types/collection';
import { complete } from '../suggestions/completion';
import { foldedCharacters } from '../suggestions/distance';
import { canBeSuggested } from '../suggestions/suggestions';
import { SUGGESTIONS } from '../suggestions/type';

const ABSENT = 'Expected an argument, but none provided';
const MOST_SUGADD_WORDS = 7;
const MOST_SUGGET_WORDS = 10;
const MAX_PREFIX_CHARACTERS = 99;
const MAX_PREFIX_BYTES = 199;
const DEFAULT_COUNT = 5;
const MAX_COUNT = 2 ** 32 - 1;
/** TRIM drops those that score less than this share of the best. */
const TRIMMED_SHARE = 0.1;

export function loadSuggestionType(): CollectionType {
  return SUGGESTIONS;
}

export function sugadd({ args, db, environment, reply }: Context): void {
  if (args.count > MOST_SUGADD_WORDS) fail(wrongArity('FT.SUGADD'));
  const [key, text, scoreWord] = args.rest(3);
  let isIncrement = false;
  let payload = Bytes.empty();
  while (!args.done) {
    if (args.take('INCR')) isIncrement = true;
    else if (args.take('PAYLOAD')) payload = args.done ? fail(`Invalid payload: ${ABSENT}`) : args.next();
    else fail(`Unknown argument \`${excerpt(args.next())}\``);
  }
  const suggestions = db.edit(key, SUGGESTIONS) ?? environment.create(SUGGESTIONS);
  const score = Math.fround(parseDouble(scoreWord.toString()) ?? fail('ERR invalid score'));
  if (score !== 0 && canBeSuggested(text.toString())) {
    suggestions.tree.put(text.toString(), (old) => (isIncrement ? old + score : score), payload);
  }
  reply.integer(suggestions.size);
  db.commit(key, suggestions, 'modified');
}

export function sugdel({ args, db, reply }: Context): void {
  const key = args.next();
  const text = args.text();
  const suggestions = db.edit(key, SUGGESTIONS);
  const wasThere = suggestions !== undefined && canBeSuggested(text) && suggestions.large?.remove(text) === true;
  reply.flag(wasThere);
  if (suggestions?.size === 0) db.delete(key, 'modified');
  else if (wasThere) db.commit(key, suggestions, 'modified');
}

export function suglen({ args, db, reply }: Context): void {
  reply.integer(db.read(args.next(), SUGGESTIONS)?.size ?? 0);
}

export function sugget({ args, db, reply }: Context): void {
  if (args.count > MOST_SUGGET_WORDS) fail(wrongArity('FT.SUGGET'));
  const key = args.next();
  const prefix = args.text();
  if (prefix.length > MAX_PREFIX_BYTES) fail('Invalid query length');
  const flags = new Set<string>();
  let count = DEFAULT_COUNT;
  while (!args.done) {
    const flag = args.takeOneOf(['FUZZY', 'TRIM', 'OPTIMIZE', 'WITHSCORES', 'WITHPAYLOADS']);
    if (flag !== undefined) flags.add(flag);
    else if (args.take('MAX')) count = readCount(args);
    else fail(`Unrecognized argument: ${excerpt(args.next())}`);
  }
  const tree = db.read(key, SUGGESTIONS)?.large;
  if (tree !== undefined && foldedCharacters(prefix).length > MAX_PREFIX_CHARACTERS) fail('Invalid query');
  const best = tree === undefined ? [] : complete(tree, prefix, flags.has('FUZZY'), count);
  const shown = flags.has('TRIM')
    ? best.filter(({ score }, at) => at === 0 || score >= best[0].score * TRIMMED_SHARE)
    : best;
  reply.array(shown.length * (1 + Number(flags.has('WITHSCORES')) + Number(flags.has('WITHPAYLOADS'))));
  for (const { text, score, payload } of shown) {
    reply.bulk(text);
    if (flags.has('WITHSCORES')) reply.double(score);
    if (flags.has('WITHPAYLOADS')) reply.bulk(payload.length > 0 ? payload : undefined);
  }
}

function readCount(args: Args): number {
  if (args.done) fail(`MAX: ${ABSENT}`);
  const count = args.integer('MAX: Could not convert argument to expected type');
  return count >= 1 && count <= MAX_COUNT ? count : fail('MAX: Value is outside acceptable bounds');
}
