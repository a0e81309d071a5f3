import { DECIMAL_FLOAT } from '../../../support/numbers/float-syntax';
import { foldCase } from '../text/folding';
import { unescaped, wordsOfPhrase } from './characters';
import type { Source } from './source';
import type { Query, Term, Word } from './syntax';
import type { Token } from './tokens';

const GREATEST_FUZZY_DISTANCE = 3;

function term(text: string, isVerbatim: boolean): Term {
  return { kind: 'term', text, isVerbatim };
}

function textOf(source: Source, token: Token): string {
  return unescaped(source.resolve(token));
}

/** A word, or in dialect 1 a run of them, which binds tighter than any operator. Undefined for a stop word. */
export function readWords(source: Source): Query | undefined {
  if (source.skip('stop word')) return undefined;
  if (source.isFirstDialect) {
    const words = [source.takeWord()];
    while (source.sees('word') || (words.length === 1 && source.sees('number'))) words.push(source.take());
    const parts = words.map((word) => term(unescaped(word.text), false));
    return parts.length === 1 ? parts[0] : { kind: 'all', parts, isPhrase: false };
  }
  const word = source.takeWord();
  if (word.kind === 'word' && source.settings.isStopWord(word.text)) return undefined;
  const text = textOf(source, word);
  return term(text, word.kind === 'number' || (word.kind === 'parameter' && DECIMAL_FLOAT.test(text)));
}

/** The words of a tag or a phrase. Dialect 1 passes over stop words, but only after the second word. */
function takeRun(source: Source): Token[] {
  const words = [source.takeWord()];
  for (;;) {
    if (source.seesWord()) words.push(source.take());
    else if (source.isFirstDialect && words.length > 1 && source.sees('stop word')) source.take();
    else return words;
  }
}

export function readPhrase(source: Source): Query {
  if (!source.isFirstDialect) {
    if (source.skip('"')) source.refuse();
    const { text } = source.take();
    if (text === '') return term('', true);
    return { kind: 'all', parts: wordsOfPhrase(text).map((word) => term(unescaped(word), true)), isPhrase: true };
  }
  source.expect('"');
  const parts = takeRun(source).map((word) => term(unescaped(word.text), true));
  source.expect('"');
  return parts.length === 1 ? (parts[0] as Term) : { kind: 'all', parts, isPhrase: true };
}

export function readFuzzy(source: Source): Word {
  let distance = 0;
  while (distance < GREATEST_FUZZY_DISTANCE && source.skip('%')) distance++;
  const word = source.sees('stop word') ? source.take() : source.takeWord();
  for (let closed = 0; closed < distance; closed++) source.expect('%');
  return { kind: 'fuzzy', text: textOf(source, word), distance };
}

/** A prefix, suffix, infix or wildcard, if one is next. */
export function readPattern(source: Source): Word | undefined {
  const { kind, isParameter } = source.next;
  if (kind !== 'prefix' && kind !== 'suffix' && kind !== 'infix' && kind !== 'wildcard') return undefined;
  if (isParameter && source.isFirstDialect) source.refuse();
  const text = source.resolve(source.take());
  return { kind, text: kind === 'wildcard' ? text.replace(/\\(.)/gs, '$1') : unescaped(text) };
}

/** Dialect 1 needs no closing brace, and reads on after one: `{a} | b` is `{a | b}`. */
export function readTags(source: Source): Word[] {
  const tags: Word[] = [];
  source.expect('{');
  do {
    tags.push(readPattern(source) ?? readTag(source));
    while (source.isFirstDialect && source.sees('}')) source.take();
  } while (source.skip('|'));
  if (!source.isFirstDialect) source.expect('}');
  return tags;
}

function readTag(source: Source): Term {
  const words = source.sees('stop word') ? [source.take()] : takeRun(source);
  if (words.length === 1) {
    const spelling = source.resolve(words[0] as Token);
    return { ...term(unescaped(spelling), true), spelling: [spelling] };
  }
  // Redis folds a tag of several bare words even if its field is case-sensitive.
  const spelling = words.map((word) => foldCase(textOf(source, word)));
  return { ...term(spelling.join(' '), true), spelling };
}
