/**
 * Reads a declaration's `syntax` into the argument tree of COMMAND DOCS, from which redis-cli draws its hints.
 *
 *     choice   = sequence { "|" sequence }
 *     sequence = { TOKEN | value | "<" choice ">" | "[" choice [ "..." ] "]" }
 *
 * `x [x ...]` folds into one repeating argument, and a token joins the required argument that follows it.
 */
export interface Argument {
  readonly name: string;
  readonly type: 'key' | 'string' | 'pure-token' | 'oneof' | 'block';
  readonly token?: string;
  readonly optional?: boolean;
  readonly multiple?: boolean;
  /** The token is written again with each repeat. */
  readonly multipleToken?: boolean;
  readonly children?: readonly Argument[];
}

const LEXEME = /\.\.\.|[[\]<>|]|[^\s[\]<>|]+/g;
const ENDS_SEQUENCE = [']', '>', '|', '...'];
const KEY_NAME = /^(key\d?|(new|dest|source)key|source|destination|src|dst)$/;

export function parseSyntax(syntax: string): readonly Argument[] {
  return syntax === '' ? [] : new SyntaxParser(syntax).parse();
}

class SyntaxParser {
  private readonly lexemes: string[];

  constructor(private readonly syntax: string) {
    this.lexemes = syntax.match(LEXEME) ?? [];
  }

  parse(): Argument[] {
    const items = this.choice();
    if (this.lexemes.length > 0) this.reject(`unexpected ${this.lexemes[0]}`);
    return joinTokens(items);
  }

  private choice(): Argument[] {
    const alternatives = [this.sequence()];
    while (this.take('|')) alternatives.push(this.sequence());
    return alternatives.length === 1 ? alternatives[0] : [parent('oneof', alternatives.map(group))];
  }

  private sequence(): Argument[] {
    const items: Argument[] = [];
    while (this.lexemes.length > 0 && !ENDS_SEQUENCE.includes(this.lexemes[0])) {
      if (this.take('[')) {
        const inner = this.choice();
        if (this.take('...')) appendRepeat(items, inner);
        else items.push({ ...group(inner), optional: true });
        this.expect(']');
      } else if (this.take('<')) {
        items.push(group(this.choice()));
        this.expect('>');
      } else {
        items.push(leaf(this.lexemes[0]));
        this.lexemes.shift();
      }
    }
    if (items.length === 0) this.reject('expected an argument');
    return items;
  }

  private take(lexeme: string): boolean {
    if (this.lexemes[0] !== lexeme) return false;
    this.lexemes.shift();
    return true;
  }

  private expect(lexeme: string): void {
    if (!this.take(lexeme)) this.reject(`expected ${lexeme}`);
  }

  private reject(reason: string): never {
    throw new Error(`Bad command syntax "${this.syntax}": ${reason}`);
  }
}

function leaf(word: string): Argument {
  if (!/[a-z]/.test(word)) return { name: word.toLowerCase(), type: 'pure-token', token: word };
  return { name: word, type: KEY_NAME.test(word) ? 'key' : 'string' };
}

function parent(type: 'oneof' | 'block', children: readonly Argument[]): Argument {
  return { name: children.map(({ name }) => name).join(type === 'oneof' ? '-or-' : '-'), type, children };
}

function group(items: readonly Argument[]): Argument {
  const joined = joinTokens(items);
  return joined.length === 1 ? joined[0] : parent('block', joined);
}

/** `[x ...]` repeats the `x` before it. With none there, it means any number of `x`. */
function appendRepeat(items: Argument[], unit: readonly Argument[]): void {
  const follows = JSON.stringify(items.slice(-unit.length)) === JSON.stringify(unit);
  if (follows) items.length -= unit.length;
  const repeated = group(unit);
  items.push({ ...repeated, optional: !follows, multiple: true, multipleToken: repeated.token !== undefined });
}

function joinTokens(items: readonly Argument[]): Argument[] {
  const joined: Argument[] = [];
  for (const item of items) {
    const last = joined.at(-1);
    const followsToken = last?.type === 'pure-token' && !last.optional && !last.multiple;
    if (followsToken && item.token === undefined && !item.optional) {
      joined[joined.length - 1] = { ...item, token: last.token };
    } else {
      joined.push(item);
    }
  }
  return joined;
}
