import { fail } from '../../../support/errors';

/** What could have come next, in the words and the order of Redis's errors. */
const EXPECTATIONS = {
  end: 'EOI',
  name: "<string>, '*'",
  names: "'<string>[,<string>,...]'",
  index: "'<number>'",
  stride: 'pos_number',
  slice: "['start:end:steps']",
  wildcard: "'*'",
  operator: 'ge, gt, le, lt, eq, ne, re',
  operand: 'decimal, from_current, from_root, boolean_true, boolean_false, null',
  condition: 'single_filter',
  connective: 'and, or',
  nextStep: "'..'",
  firstStep: 'root',
};

type Expectation = keyof typeof EXPECTATIONS;

const SPACE = 0x20;

/** Reads a path's tokens, skipping the spaces before each, and remembers the furthest place where one was missing. */
export class Scanner {
  private at = 0;
  private furthest = -1;
  private expected: Expectation[] = [];

  constructor(private readonly text: string) {}

  /** Where the next token starts. */
  position(): number {
    while (this.text.charCodeAt(this.at) === SPACE) this.at++;
    return this.at;
  }

  rewind(position: number): void {
    this.at = position;
  }

  atEnd(): boolean {
    return this.position() === this.text.length;
  }

  take(token: string): boolean {
    const found = this.text.startsWith(token, this.position());
    if (found) this.at += token.length;
    return found;
  }

  /** `pattern` must be sticky. */
  match(pattern: RegExp): string | undefined {
    const start = this.position();
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  /**
   * Gives what is between single or double quotes, with its escapes. Only that quote and a backslash can be escaped.
   * Redis skips spaces even after the opening quote.
   */
  quoted(): string | undefined {
    const { text } = this;
    const opening = this.position();
    const quote = text[opening];
    if (quote !== '"' && quote !== "'") return undefined;
    for (let end = opening + 1; end < text.length; end++) {
      if (text[end] === quote) {
        this.at++;
        const content = text.slice(this.position(), end);
        this.at = end + 1;
        return content;
      }
      if (text[end] === '\\' && text[++end] !== quote && text[end] !== '\\') break;
    }
    return undefined;
  }

  /** Notes what is missing, here or at an earlier position. */
  missing(expected: Expectation[], position: number = this.position()): undefined {
    if (position === this.furthest) this.expected.push(...expected);
    if (position <= this.furthest) return;
    this.furthest = position;
    this.expected = expected;
  }

  fail(): never {
    const words = Object.entries(EXPECTATIONS)
      .filter(([name]) => this.expected.some((expected) => expected === name))
      .map(([, wording]) => wording);
    const place = `at position ${this.furthest}`;
    return fail(`Error occurred ${place}, Error ${place}: expected one of the following: ${words.join(', ')}`);
  }
}
