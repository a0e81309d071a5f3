import type { Bytes } from '../../support/bytes';
import { fail, NOT_AN_INTEGER } from '../../support/errors';
import { parseDoubleLoosely } from '../../support/numbers/double';
import { parseInt64 } from '../../support/numbers/int64';
import { Cut } from '../../types/sorted-set/cut';
import type { SortedSet } from '../../types/sorted-set/sorted-set';
import { parseWhole } from './scores';

export type By = 'rank' | 'score' | 'lex';

/** Ascending ranks, from the first up to but not including the second. */
export type Ranks = readonly [from: number, to: number];

const START = Cut.atScore(Number.NEGATIVE_INFINITY, 'before');
const END = Cut.atScore(Number.POSITIVE_INFINITY, 'after');

/** Every kind of range comes down to ranks. With `reversed`, the two words are as the REV commands give them. */
export function parseRange(by: By, first: Bytes, second: Bytes, reversed: boolean): (set: SortedSet) => Ranks {
  if (by === 'rank') return parseRankRange(first, second, reversed);
  const parse = by === 'score' ? scoreBound : lexBound;
  const min = parse(reversed ? second : first, 'min');
  const max = parse(reversed ? first : second, 'max');
  return (set) => {
    const from = set.rankOf(min);
    return [from, max === END ? set.size : Math.max(from, set.rankOf(max))];
  };
}

function parseRankRange(first: Bytes, second: Bytes, reversed: boolean): (set: SortedSet) => Ranks {
  const start = Number(parseInt64(first) ?? fail(NOT_AN_INTEGER));
  const stop = Number(parseInt64(second) ?? fail(NOT_AN_INTEGER));
  return ({ size }) => {
    const from = Math.min(size, Math.max(0, start < 0 ? size + start : start));
    const to = Math.max(from, Math.min(size, (stop < 0 ? size + stop : stop) + 1));
    return reversed ? [size - to, size - from] : [from, to];
  };
}

function scoreBound(word: Bytes, end: 'min' | 'max'): Cut {
  if (end === 'min' && word.is('-INF')) return START;
  if (end === 'max' && word.is('+INF')) return END;
  const isOpen = characterAt(word, 0) === '(';
  const from = isOpen ? 1 : 0;
  const score = parseWhole(word, from) ?? parseDoubleLoosely(word.toString().slice(from));
  return Cut.atScore(score ?? fail('ERR min or max is not a float'), sideOf(end, isOpen));
}

function lexBound(word: Bytes, end: 'min' | 'max'): Cut {
  const mark = characterAt(word, 0);
  if ((mark === '+' || mark === '-') && characterAt(word, 1) === '\0') return mark === '+' ? END : START;
  if (mark !== '(' && mark !== '[') fail('ERR min or max not valid string range item');
  return Cut.atMember(word.slice(1, word.length), sideOf(end, mark === '('));
}

function sideOf(end: 'min' | 'max', isOpen: boolean): 'before' | 'after' {
  return isOpen === (end === 'min') ? 'after' : 'before';
}

/** A NUL past the end, since Redis reads a bound as a C string. */
function characterAt(word: Bytes, index: number): string {
  return String.fromCharCode(index < word.length ? word.buffer[word.start + index] : 0);
}
