import type { Bytes } from '../support/bytes';
import type { Int64 } from '../support/numbers/int64';

export type Word = string | Bytes | Int64;

/** An effect that is told its words one at a time. It counts from `end`, and not at all if no word was added. */
export class LongEffect {
  private readonly words: string[];
  private isEmpty = true;

  constructor(
    firstWords: readonly Word[],
    private readonly record: (words: readonly Word[]) => void,
  ) {
    this.words = firstWords.map(String);
  }

  /** Copies the word, so a borrowed window may move on. */
  add(word: Word): void {
    this.words.push(String(word));
    this.isEmpty = false;
  }

  end(): void {
    if (!this.isEmpty) this.record(this.words);
  }
}
