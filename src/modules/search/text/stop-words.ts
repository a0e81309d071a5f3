import { foldCase } from './folding';

const DEFAULT_STOP_WORDS: ReadonlySet<string> = new Set(
  `a an and are as at be but by for if in into is it no not of on or
  such that the their then there these they this to was will with`.split(/\s+/),
);

/** Case-folded, as tokens are. */
export function stopWordsOf(given: readonly string[] | undefined): ReadonlySet<string> {
  return given === undefined ? DEFAULT_STOP_WORDS : new Set(given.map(foldCase));
}
