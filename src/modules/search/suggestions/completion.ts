import { decodeUtf8, encodeUtf8 } from '../../../support/bytes';
import { Heap } from '../../../support/heap';
import { Distances, foldedCharacters } from './distance';
import type { Suggestion, SuggestionTree } from './suggestions';

const FUZZY_DISTANCE = 1;
/** Stands in for the score of a suggestion that is the prefix itself. */
const EXACT_SCORE = 2 ** 31;
/** No UTF-8 text has this byte, so a prefix with it after comes after all that have the prefix. */
const PAST_ALL = '\xff';

type Match = readonly [suggestion: Suggestion, distance: number];

function byRank(a: Suggestion, b: Suggestion): number {
  return b.score - a.score || a.serial - b.serial;
}

/** The best completions of a prefix, scored down for each edit and for their length, as Redis scores them. */
export function complete(tree: SuggestionTree, prefix: string, isFuzzy: boolean, count: number): Suggestion[] {
  const characters = foldedCharacters(prefix);
  const folded = encodeUtf8(characters.join(''));
  const best = new Heap<Suggestion>((a, b) => byRank(a, b) > 0);
  let size = 0;
  for (const [suggestion, distance] of isFuzzy ? startingNear(tree, characters) : startingWith(tree, folded)) {
    const base = suggestion.text === folded ? EXACT_SCORE : suggestion.score;
    const extra = Math.abs([...decodeUtf8(suggestion.folded)].length - prefix.length);
    best.push({
      ...suggestion,
      score: Math.fround(Math.fround(base * Math.exp(-2 * distance)) / Math.sqrt(1 + extra)),
    });
    if (++size > count) best.removeAt(0);
  }
  const worstFirst: Suggestion[] = [];
  for (; best.first !== undefined; best.removeAt(0)) worstFirst.push(best.first);
  return worstFirst.reverse();
}

function* startingWith(tree: SuggestionTree, prefix: string): Generator<Match> {
  const end = tree.rankOf(prefix + PAST_ALL);
  for (let rank = tree.rankOf(prefix); rank < end; rank++) yield [tree.at(rank), 0];
}

function* startingNear(tree: SuggestionTree, prefix: readonly string[]): Generator<Match> {
  for (let rank = 0; rank < tree.size; rank++) {
    const suggestion = tree.at(rank);
    const distances = new Distances(prefix);
    let nearest = Infinity;
    let start = '';
    for (const character of decodeUtf8(suggestion.folded)) {
      start += character;
      const isHopeless = distances.add(character) > FUZZY_DISTANCE;
      nearest = Math.min(nearest, distances.whole);
      if (!isHopeless) continue;
      if (nearest > FUZZY_DISTANCE) rank = Math.max(rank, tree.rankOf(encodeUtf8(start) + PAST_ALL) - 1);
      break;
    }
    if (nearest <= FUZZY_DISTANCE) yield [suggestion, nearest];
  }
}
