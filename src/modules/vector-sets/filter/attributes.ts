/*
 * Reads one field of an element's attributes. They are meant to be JSON, but nothing checks that when they are set.
 * Like Redis, this looks no further than the field, checks little on the way, and takes whatever it can't read as absent.
 */
import { LONGEST_NUMBER, type Operand } from './operators';
import { Scanner } from './scanner';

const MAX_DEPTH = 128;
const NUMBER = /[\d+.eE-]+/y;
const LITERAL = /(?:true|false|null)(?=[\t-\r ,\]}]|$)/y;
const LITERALS: Readonly<Record<string, Operand>> = { true: 1, false: 0, null: null };
/** After a backslash, any other character stands for itself: even the `u` of `\u0041`. */
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** Undefined also for an object, or an array that holds one. */
export function readField(attributes: string, name: string): Operand | undefined {
  const json = new Scanner(attributes);
  json.skipSpaces();
  if (!json.take('{')) return undefined;
  do {
    json.skipSpaces();
    const key = json.next === '"' ? json.takeQuoted() : undefined;
    json.skipSpaces();
    if (key === undefined || !json.take(':')) return undefined;
    json.skipSpaces();
    if (key === name) return readValue(json, 0);
    if (!skipValue(json)) return undefined;
    json.skipSpaces();
  } while (json.take(','));
  return undefined;
}

function readValue(json: Scanner, depth: number): Operand | undefined {
  if (json.next === '"') return json.takeQuoted()?.replace(/\\(.)/gs, (_, letter: string) => ESCAPES[letter] ?? letter);
  if (json.take('[')) return depth < MAX_DEPTH ? readItems(json, depth + 1) : undefined;
  if (json.next === '.') return undefined;
  const digits = json.takeMatch(NUMBER);
  if (digits === '') return LITERALS[json.takeMatch(LITERAL)];
  const number = Number(digits);
  return digits.length > LONGEST_NUMBER || Number.isNaN(number) ? undefined : number;
}

function readItems(json: Scanner, depth: number): Operand[] | undefined {
  const items: Operand[] = [];
  json.skipSpaces();
  if (json.take(']')) return items;
  do {
    json.skipSpaces();
    const item = readValue(json, depth);
    if (item === undefined) return undefined;
    items.push(item);
    json.skipSpaces();
  } while (json.take(','));
  return json.take(']') ? items : undefined;
}

function skipValue(json: Scanner): boolean {
  if (json.next === '"') return json.takeQuoted() !== undefined;
  if (json.take('[')) return skipNested(json, '[', ']');
  if (json.take('{')) return skipNested(json, '{', '}');
  return json.takeMatch(NUMBER) !== '' || json.takeMatch(LITERAL) !== '';
}

function skipNested(json: Scanner, opener: string, closer: string): boolean {
  for (let depth = 1; depth > 0; ) {
    const { next } = json;
    if (next === '') return false;
    if (next === '"') json.takeQuoted();
    else json.at++;
    if (next === opener) depth++;
    else if (next === closer) depth--;
  }
  return true;
}
