import { decodeUtf8 } from '../../../support/bytes';

/** The edit distances between a fixed word and a text that is given one character at a time. */
export class Distances {
  /** From each prefix of the word to the text so far. */
  private readonly row: number[];

  constructor(private readonly word: readonly string[]) {
    this.row = Array.from({ length: word.length + 1 }, (_, length) => length);
  }

  /** From the whole word to the text so far. */
  get whole(): number {
    return this.row[this.word.length];
  }

  /** Gives a distance that no longer text can come under. */
  add(character: string): number {
    const { row, word } = this;
    let diagonal = row[0]++;
    let least = row[0];
    for (let at = 1; at < row.length; at++) {
      const replaced = diagonal + Number(word[at - 1] !== character);
      diagonal = row[at];
      row[at] = Math.min(replaced, diagonal + 1, row[at - 1] + 1);
      least = Math.min(least, row[at]);
    }
    return least;
  }
}

/** The characters of UTF-8 text, each in lower case. */
export function foldedCharacters(text: string): string[] {
  return Array.from(decodeUtf8(text), (character) => String.fromCodePoint(character.toLowerCase().codePointAt(0) ?? 0));
}
