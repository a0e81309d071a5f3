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
    const text = [...decodeUtf8(suggestion.text)];
    const base = passesForExact(text, characters) ? EXACT_SCORE : suggestion.score;
    const extra = Math.abs(text.length - prefix.length);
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

/** Redis compares only the first half of the characters, once their number is the same. */
function passesForExact(text: readonly string[], prefix: readonly string[]): boolean {
  return (
    text.length === prefix.length && text.every((character, at) => 2 * at >= text.length || character === prefix[at])
  );
}

/** As in Redis, a text that strays too far from the prefix counts only if it was near just before that. */
function* startingNear(tree: SuggestionTree, prefix: readonly string[]): Generator<Match> {
  for (let rank = 0; rank < tree.size; rank++) {
    const suggestion = tree.at(rank);
    const distances = new Distances(prefix);
    let [nearest, latest] = [Infinity, Infinity];
    let start = '';
    for (const character of decodeUtf8(suggestion.folded)) {
      start += character;
      if (distances.add(character) > FUZZY_DISTANCE) {
        if (latest <= FUZZY_DISTANCE) break;
        rank = Math.max(rank, tree.rankOf(encodeUtf8(start) + PAST_ALL) - 1);
        nearest = Infinity;
        break;
      }
      latest = distances.whole;
      nearest = Math.min(nearest, latest);
    }
    if (nearest <= FUZZY_DISTANCE) yield [suggestion, nearest];
  }
}
