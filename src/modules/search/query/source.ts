import { excerpt, fail } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import type { Field, Schema } from '../schema/schema';
import { unescaped } from './characters';
import { failAt, type Token, Tokens } from './tokens';

export interface QuerySettings {
  readonly schema: Schema;
  readonly dialect: number;
  readonly parameters?: ReadonlyMap<string, string> | undefined;
  /** It is given a word as the query has it, not case-folded. */
  readonly isStopWord: (word: string) => boolean;
}

export type FieldOfType<Type extends Field['type']> = Extract<Field, { type: Type }>;

function isOfType<Type extends Field['type']>(field: Field, type: Type): field is FieldOfType<Type> {
  return field.type === type;
}

/** A query being read: its tokens, and the fields and parameters that they name. */
export class Source extends Tokens {
  private fault: string | undefined;

  constructor(
    text: string,
    readonly settings: QuerySettings,
  ) {
    super(text, settings.dialect === 1, settings.isStopWord);
  }

  /** Notes a bad value. Redis looks at values once it has parsed the query, so a later syntax error comes first. */
  defer(fault: string): void {
    this.fault ??= fault;
  }

  finish(): void {
    this.expect('end');
    if (this.fault !== undefined) fail(this.fault);
  }

  /** Dialect 1 lets a query name a field that isn't there. */
  findField(name: Token): Field | undefined {
    const text = unescaped(name.text);
    const field = this.settings.schema.fields.find((each) => each.name === text);
    if (field === undefined && !this.isFirstDialect) failAt({ ...name, text }, 'Unknown field');
    return field;
  }

  /** Undefined only in dialect 1. */
  findFieldOfType<Type extends Field['type']>(name: Token, type: Type): FieldOfType<Type> | undefined {
    return this.isFirstDialect && this.findField(name)?.type !== type ? undefined : this.field(name, type);
  }

  field<Type extends Field['type']>(name: Token, type: Type): FieldOfType<Type> {
    const field = this.findField(name);
    if (field !== undefined && isOfType(field, type)) return field;
    failAt({ ...name, text: unescaped(name.text) }, `Expected a ${type} field`);
  }

  /** Takes a word in any of its forms. */
  takeWord(): Token {
    return this.isFirstDialect ? this.expect('word', 'number') : this.expect('word', 'number', 'quoted', 'parameter');
  }

  seesWord(): boolean {
    return this.sees('word', 'number') || (!this.isFirstDialect && this.sees('quoted', 'parameter'));
  }

  /** The token's text, or the value of the parameter that it names. */
  resolve(token: Token): string {
    if (token.kind !== 'parameter' && !token.isParameter) return token.text;
    const value = this.settings.parameters?.get(token.text);
    if (value === undefined) this.defer(`No such parameter \`${excerpt(token.text)}\``);
    return value ?? '';
  }

  numberOf(token: Token, isAllowed: (value: number) => boolean = () => true): number {
    const text = this.resolve(token);
    const value = token.kind === 'number' ? numberIn(text) : parseDouble(text);
    if (value !== undefined && isAllowed(value)) return value;
    this.defer(`Invalid numeric value (${excerpt(text)}) for parameter \`${excerpt(token.text)}\``);
    return 0;
  }
}

/** A number token's value. One too large for a double is infinite. */
function numberIn(text: string): number {
  return Number(text.replace(/inf/i, 'Infinity'));
}
