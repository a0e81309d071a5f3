import { encodeUtf8 } from '../../support/bytes';
import { parseDoubleLoosely } from '../../support/numbers/double';
import type { Lua } from '../lua/lua';
import type { JsonSettings } from './json-settings';

/** Tokens go by the names that cjson's errors give them. Any other name describes a fault. */
const PUNCTUATION: Readonly<Partial<Record<string, string>>> = {
  '{': 'T_OBJ_BEGIN',
  '}': 'T_OBJ_END',
  '[': 'T_ARR_BEGIN',
  ']': 'T_ARR_END',
  ':': 'T_COLON',
  ',': 'T_COMMA',
  '\0': 'T_END',
};

const ESCAPES: Readonly<Partial<Record<string, string>>> = {
  '"': '"',
  '\\': '\\',
  '/': '/',
  b: '\b',
  t: '\t',
  n: '\n',
  f: '\f',
  r: '\r',
};

const WORDS = { true: true, false: false, null: null } as const;

/** cjson.decode. It takes strings byte for byte, and whatever C's `strtod` would as a number. */
export class JsonDecoder {
  private readonly numberSyntax =
    /[+-]?(?:inf(?:inity)?|nan|0x[\da-f]+\.?[\da-f]*(?:p[+-]?\d+)?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/iy;
  private at = 0;
  private depth = 0;
  /** Where the last token began or went wrong, and its value. */
  private tokenAt = 0;
  private scalar: string | number | boolean | null = null;

  constructor(
    private readonly lua: Lua,
    private readonly settings: JsonSettings,
    private readonly text: string,
  ) {}

  decode(): number {
    const { text } = this;
    if (text.length >= 2 && (text[0] === '\0' || text[1] === '\0')) {
      this.lua.raise('JSON parser does not support UTF-16 or UTF-32');
    }
    this.value(this.next());
    this.expect(this.next(), 'T_END', 'the end');
    return 1;
  }

  private value(token: string): void {
    const { lua, scalar } = this;
    if (token === 'T_OBJ_BEGIN') this.members('T_OBJ_END', 'comma or object end', (first) => this.field(first));
    else if (token === 'T_ARR_BEGIN')
      this.members('T_ARR_END', 'comma or array end', (first, n) => this.item(first, n));
    else if (token === 'T_STRING') lua.pushText(String(scalar));
    else if (token === 'T_NUMBER') lua.pushNumber(Number(scalar));
    else if (token === 'T_BOOLEAN') lua.pushBoolean(scalar === true);
    else if (token === 'T_NULL') lua.pushNull();
    else this.unexpected(token, 'value');
  }

  private members(end: string, expected: string, member: (firstToken: string, position: number) => void): void {
    const { lua } = this;
    if (++this.depth > this.settings.decodeMaxDepth || !lua.reserve(3)) {
      lua.raise(`Found too many nested data structures (${this.depth}) at character ${this.at}`);
    }
    lua.pushTable();
    let token = this.next();
    for (let position = 1; token !== end; position++) {
      if (position > 1) this.expect(token, 'T_COMMA', expected);
      member(position > 1 ? this.next() : token, position);
      token = this.next();
    }
    this.depth--;
  }

  private field(token: string): void {
    this.expect(token, 'T_STRING', 'object key string');
    this.value(token);
    this.expect(this.next(), 'T_COLON', 'colon');
    this.value(this.next());
    this.lua.setPair(-3);
  }

  private item(token: string, position: number): void {
    this.value(token);
    this.lua.setItem(-2, position);
  }

  private next(): string {
    const { text } = this;
    while (this.at < text.length && ' \t\n\r'.includes(text[this.at])) this.at++;
    this.tokenAt = this.at;
    const character = text[this.at] ?? '\0';
    const punctuation = PUNCTUATION[character];
    if (punctuation !== undefined) {
      this.at++;
      return punctuation;
    }
    if (character === '"') return this.string();
    for (const word of ['true', 'false', 'null'] as const) {
      if (!text.startsWith(word, this.at)) continue;
      this.at += word.length;
      this.scalar = WORDS[word];
      return word === 'null' ? 'T_NULL' : 'T_BOOLEAN';
    }
    return this.number(character);
  }

  private number(first: string): string {
    const isLenient = this.settings.decodesInvalidNumbers;
    const startsProperly = first === '-' || (first >= '0' && first <= '9');
    this.numberSyntax.lastIndex = this.at;
    const spelling = this.numberSyntax.exec(this.text)?.[0];
    if (!startsProperly && !(isLenient && (first === '+' || (first !== '.' && spelling)))) return 'invalid token';
    if (spelling === undefined || (!isLenient && /^-?(?:0[x\d]|[in])/i.test(spelling))) return 'invalid number';
    this.at += spelling.length;
    this.scalar = parseDoubleLoosely(spelling) ?? Number.NaN;
    return 'T_NUMBER';
  }

  private string(): string {
    const { text } = this;
    let value = '';
    let start = ++this.at;
    while (text[this.at] !== '"') {
      const character = text[this.at] ?? '\0';
      if (character === '\0') return this.fault('unexpected end of string');
      if (character !== '\\') {
        this.at++;
        continue;
      }
      value += text.slice(start, this.at);
      const isUnicode = text[this.at + 1] === 'u';
      const decoded = isUnicode ? this.unicodeEscape() : ESCAPES[text[this.at + 1]];
      if (decoded === undefined) return this.fault(isUnicode ? 'invalid unicode escape code' : 'invalid escape code');
      if (!isUnicode) this.at += 2;
      value += decoded;
      start = this.at;
    }
    this.scalar = value + text.slice(start, this.at++);
    return 'T_STRING';
  }

  /** A surrogate pair, or one code that is no surrogate. */
  private unicodeEscape(): string | undefined {
    const pattern = /^(?:\\ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|\\u(?!d[89a-f])[\da-f]{4})/i;
    const spelling = pattern.exec(this.text.slice(this.at, this.at + 12))?.[0];
    if (spelling === undefined || spelling.includes('U')) return undefined;
    this.at += spelling.length;
    return encodeUtf8(JSON.parse(`"${spelling}"`));
  }

  private fault(description: string): string {
    this.tokenAt = this.at;
    return description;
  }

  private expect(token: string, wanted: string, description: string): void {
    if (token !== wanted) this.unexpected(token, description);
  }

  private unexpected(token: string, expected: string): never {
    return this.lua.raise(`Expected ${expected} but found ${token} at character ${this.tokenAt + 1}`);
  }
}
