/*
 * A recursive-descent parser for every dialect. A part that is left out, such as a stop word, is undefined, and the
 * operators around it vanish with it. The tree has the shape and order that Redis gives it, since slop, scores and
 * FT.EXPLAIN all show them.
 */

import { upperAscii } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { readAttributes } from './attributes';
import { checkEmptyValues } from './empty-values';
import { FIRST_DIALECT_REACH, type Operator, REACH, type Reach } from './precedence';
import { misdirected, readBracketed, readComparison } from './ranges';
import { type QuerySettings, Source } from './source';
import type { Query } from './syntax';
import { failAt, type Token } from './tokens';
import { fieldsOf } from './tree';
import { readNearest } from './vectors';
import { readFuzzy, readPattern, readPhrase, readTags, readWords } from './words';

/** How many brackets, operators and left operands may wait at once for their right operands. */
const MOST_WAITING = 253;
const MOST_WAITING_IN_FIRST_DIALECT = 97;
const WAITING: Readonly<Record<Operator, number>> = { group: 1, and: 1, not: 1, optional: 1, or: 2, field: 2 };

export function parseQuery(text: string, settings: QuerySettings): Query {
  const source = new Source(text, settings);
  const query = new Parser(source).readQuery() ?? { kind: 'nothing' };
  source.finish();
  checkEmptyValues(query);
  return query;
}

class Parser {
  private readonly reach: Reach;
  private waiting = -WAITING.group;
  /** Under `@field:`, the later dialects allow only text. */
  private isTextOnly = false;

  constructor(private readonly source: Source) {
    this.reach = source.isFirstDialect ? FIRST_DIALECT_REACH : REACH;
  }

  readQuery(): Query | undefined {
    const { source } = this;
    if (source.sees('end')) return undefined;
    if (source.seesLoneStar()) {
      let depth = 0;
      while (source.skip('(')) depth++;
      source.expect('*');
      for (; depth > 0; depth--) source.expect(')');
      return !source.isFirstDialect && source.skip('=>') ? readNearest(source, undefined) : { kind: 'everything' };
    }
    return this.readOperand('group', true);
  }

  /** Reads the operand to the right of an operator, as far as that reaches. */
  private readOperand(operator: Operator, isRoot = false): Query | undefined {
    const { source } = this;
    this.waiting += WAITING[operator];
    if (source.isFirstDialect && this.waiting > MOST_WAITING_IN_FIRST_DIALECT) source.refuse();
    if (this.waiting > MOST_WAITING) fail('Parser stack overflow. Try moving nested parentheses more to the left');
    let query = this.readPrimary();
    while (this.reach[operator].has(source.next.kind) && !(this.isTextOnly && source.sees('field'))) {
      if (source.skip('|')) {
        query = this.join('any', query, this.readOperand('or'));
      } else if (!source.skip('=>')) {
        query = this.join('all', query, this.readOperand('and'));
      } else if (isRoot && !source.isFirstDialect && source.sees('[')) {
        return readNearest(source, query);
      } else {
        query = readAttributes(source, query);
      }
    }
    this.waiting -= WAITING[operator];
    return query;
  }

  private readPrimary(): Query | undefined {
    const { source } = this;
    switch (source.next.kind) {
      case '(': {
        source.take();
        const query = this.readOperand('group');
        source.expect(')');
        return query;
      }
      case '-':
      case '~': {
        const kind = source.take().kind === '-' ? 'not' : 'optional';
        const part = this.readOperand(kind);
        return part && { kind, part };
      }
      case '"':
      case 'quoted':
        return readPhrase(source);
      case '%':
        return readFuzzy(source);
      case 'field':
        return this.isTextOnly ? source.refuse() : this.readFieldTest();
      default:
        return this.seesMissingTest() ? this.readMissingTest() : (readPattern(source) ?? readWords(source));
    }
  }

  private readFieldTest(): Query | undefined {
    const { source } = this;
    const name = source.take();
    if (!source.isFirstDialect) source.findField(name);
    if (source.sees('comparison')) return readComparison(source, name);
    const names = [name];
    while (source.skip('|')) names.push(source.expect('word', 'number', 'quoted'));
    source.expect(':');
    if (names.length > 1 || !source.sees('[', '{')) return this.readTextIn(names);
    if (source.sees('[')) return readBracketed(source, name);
    const tags = readTags(source);
    const field = source.findFieldOfType(name, 'TAG');
    return field === undefined ? misdirected(source, name) : { kind: 'tags', field, tags };
  }

  private readTextIn(names: readonly Token[]): Query | undefined {
    const { source } = this;
    this.isTextOnly = !source.isFirstDialect;
    const query = this.readOperand('field');
    this.isTextOnly = false;
    const fields = [...new Set(names.flatMap((name) => source.findFieldOfType(name, 'TEXT') ?? []))];
    return query && { ...query, fields: fieldsOf(query, fields) };
  }

  private seesMissingTest(): boolean {
    const { next, isFirstDialect } = this.source;
    return !isFirstDialect && !this.isTextOnly && next.kind === 'word' && upperAscii(next.text) === 'ISMISSING';
  }

  private readMissingTest(): Query {
    const { source } = this;
    source.take();
    source.expect('(');
    const name = source.expect('field');
    source.expect(')');
    const field = source.findField(name);
    if (!field?.indexesMissing) failAt(name, "'ismissing' requires defining the field with 'INDEXMISSING'");
    return { kind: 'missing', field };
  }

  /** A list on the left takes in the right operand. Failing that, after dialect 1, a list on the right takes the left. */
  private join(kind: 'all' | 'any', left: Query | undefined, right: Query | undefined): Query | undefined {
    if (left === undefined || right === undefined) return left ?? right;
    if (append(kind, left, right)) return left;
    if (!this.source.isFirstDialect && append(kind, right, left)) return right;
    return kind === 'all' ? { kind, parts: [left, right], isPhrase: false } : { kind, parts: [left, right] };
  }
}

function append(kind: 'all' | 'any', list: Query, part: Query): boolean {
  if (list.kind !== kind || list.fields !== undefined || (list.kind === 'all' && list.isPhrase)) return false;
  // The list is still the parser's own, and copying it would make a long query quadratic.
  (list.parts as Query[]).push(part);
  return true;
}
