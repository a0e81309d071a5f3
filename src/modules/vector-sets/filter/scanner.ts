/** A cursor over text, for the readers of expressions and of attributes. */
export class Scanner {
  at = 0;

  constructor(readonly text: string) {}

  /** The next character, or '' at the end. */
  get next(): string {
    return this.text.charAt(this.at);
  }

  take(word: string): boolean {
    const isThere = this.text.startsWith(word, this.at);
    if (isThere) this.at += word.length;
    return isThere;
  }

  /** Whether a sticky pattern matches here. */
  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }

  /** Consumes what a sticky pattern matches here, which may be nothing. */
  takeMatch(pattern: RegExp): string {
    const start = this.at;
    if (this.sees(pattern)) this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  skipSpaces(): void {
    for (let code = this.text.charCodeAt(this.at); code === 0x20 || (code >= 0x09 && code <= 0x0d); ) {
      code = this.text.charCodeAt(++this.at);
    }
  }

  /** From an opening quote, gives what lies before its partner, escapes and all. Undefined if the text ends first. */
  takeQuoted(): string | undefined {
    const { text } = this;
    const quote = text[this.at++];
    for (const start = this.at; this.at < text.length; this.at += text[this.at] === '\\' ? 2 : 1) {
      if (text[this.at] === quote) return text.slice(start, this.at++);
    }
    return undefined;
  }
}
