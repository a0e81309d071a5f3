import type { Bytes } from '../../support/bytes';
import { fail, NOT_AN_INTEGER } from '../../support/errors';
import { parseDoubleLoosely } from '../../support/numbers/double';
import { parseInt64 } from '../../support/numbers/int64';
import type { Precedes } from '../../types/sorted-set/score-tree';
import type { SortedSet } from '../../types/sorted-set/sorted-set';

export type By = 'rank' | 'score' | 'lex';

/** Ascending ranks, from the first up to but not including the second. */
export type Ranks = readonly [from: number, to: number];

/** Every kind of range comes down to ranks. With `reversed`, the two words are as the REV commands give them. */
export function parseRange(by: By, first: Bytes, second: Bytes, reversed: boolean): (set: SortedSet) => Ranks {
  if (by === 'rank') return parseRankRange(first, second, reversed);
  const parse = by === 'score' ? scoreBound : lexBound;
  const isBelow = parse((reversed ? second : first).toString(), 'min');
  const isWithin = parse((reversed ? first : second).toString(), 'max');
  return (set) => {
    const from = set.countWhile(isBelow);
    return [from, Math.max(from, set.countWhile(isWithin))];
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

/** Both of these give a test for what comes before the cut that the bound makes. */
function scoreBound(text: string, side: 'min' | 'max'): Precedes {
  const isOpen = text.startsWith('(');
  const bound = parseDoubleLoosely(isOpen ? text.slice(1) : text) ?? fail('ERR min or max is not a float');
  return isOpen === (side === 'min') ? (_, score) => score <= bound : (_, score) => score < bound;
}

function lexBound(text: string, side: 'min' | 'max'): Precedes {
  if (/^[+-](?:\0|$)/.test(text)) return () => text[0] === '+';
  if (text[0] !== '(' && text[0] !== '[') fail('ERR min or max not valid string range item');
  const bound = text.slice(1);
  return (text[0] === '(') === (side === 'min') ? (member) => member <= bound : (member) => member < bound;
}
