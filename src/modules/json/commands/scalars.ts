import type { Context } from '../../../commands/framework/family';
import type { KeyEvent } from '../../../keyspace/key-events';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { INT64_MAX } from '../../../support/numbers/int64';
import { NOT_UTF8, parseJson } from '../text/parser';
import { floatText, numberOf, unquotedLength } from '../text/scalars';
import { kindOf } from '../text/scan';
import { replyWithNumber } from './replies';
import { expected, isText, LEGACY_ROOT, nextText, replyWithIntegers, Targets } from './shared';

interface Arithmetic {
  readonly event: KeyEvent;
  /** Only the low 64 bits of the result count: Redis lets integers wrap. */
  integers(a: bigint, b: bigint): bigint;
  floats(a: number, b: number): number;
}

const ADD: Arithmetic = { event: 'json.numincrby', integers: (a, b) => a + b, floats: (a, b) => a + b };
const MULTIPLY: Arithmetic = { event: 'json.nummultby', integers: (a, b) => a * b, floats: (a, b) => a * b };
const RAISE: Arithmetic = { event: 'json.numpowby', integers: wrappingPower, floats: (a, b) => a ** b };

export function numincrby(context: Context): void {
  calculate(context, ADD);
}

export function nummultby(context: Context): void {
  calculate(context, MULTIPLY);
}

export function numpowby(context: Context): void {
  calculate(context, RAISE);
}

function calculate(context: Context, arithmetic: Arithmetic): void {
  const { args, db, reply } = context;
  const key = args.next();
  const path = nextText(args);
  const word = nextValue(context);
  const targets = new Targets(context, key, path, ['integer', 'number']);
  const { document, nodes } = targets;
  if (reply.protocol === 2) targets.require('does not contains a number');
  const operand = nodes.length > 0 ? parseJson(word, 'ERR ') : word;
  // Every result is known to be good before any is stored. A value that is matched twice is changed twice.
  const latest = new Map<string, Bytes>();
  const results = targets.map((location, node) => {
    const id = nodes.length > 1 ? JSON.stringify(location) : '';
    const text = apply(arithmetic, latest.get(id) ?? node, operand);
    latest.set(id, text);
    return { location, text };
  });
  for (const result of results) if (result !== undefined) document.replace(result.location, result.text);
  if (nodes.length > 0) db.commit(key, document, arithmetic.event);
  if (reply.protocol === 3) {
    reply.array(results.length);
    for (const result of results) {
      if (result === undefined) reply.null();
      else replyWithNumber(reply, result.text);
    }
  } else if (targets.path.isLegacy) {
    reply.bulk(results.filter(Boolean).pop()?.text);
  } else {
    reply.bulk(`[${results.map((result) => result?.text ?? 'null')}]`);
  }
}

function apply({ integers, floats }: Arithmetic, number: Bytes, operand: Bytes): Bytes {
  const kind = kindOf(operand);
  if (kind !== 'integer' && kind !== 'number') fail('bad input number');
  const [a, b] = [numberOf(number), numberOf(operand)];
  if (kind === 'integer' && kindOf(number) === 'integer' && a <= INT64_MAX && b <= INT64_MAX) {
    return Bytes.of(String(BigInt.asIntN(64, integers(BigInt(a), BigInt(b)))));
  }
  const result = floats(Number(a), Number(b));
  return Number.isFinite(result) ? floatText(result) : fail('result is not a number');
}

/** Redis takes the exponent's low 32 bits, without a sign. */
function wrappingPower(base: bigint, exponent: bigint): bigint {
  let result = 1n;
  for (const bit of BigInt.asUintN(32, exponent).toString(2)) {
    result = BigInt.asIntN(64, result * result * (bit === '1' ? base : 1n));
  }
  return result;
}

export function strappend(context: Context): void {
  const { args, db } = context;
  const key = args.next();
  const path = args.remaining > 1 ? nextText(args) : LEGACY_ROOT;
  const word = nextValue(context);
  const targets = new Targets(context, key, path, ['string']).require('not a string');
  const { document, nodes, depths } = targets;
  const suffix = nodes.length > 0 ? parseJson(word, 'ERR ') : word;
  if (nodes.length > 0 && kindOf(suffix) !== 'string') fail(expected('string'));
  document.checkRoom([suffix], depths);
  const lengths = targets.change((location, node) => {
    const length = document.reader.length(node);
    document.appendToString(location, suffix);
    return length + unquotedLength(suffix);
  });
  if (nodes.length > 0) db.commit(key, document, 'json.strappend');
  replyWithIntegers(context, targets.path, lengths);
}

export function toggle(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const targets = new Targets(context, key, nextText(args), ['boolean']).require('not a bool');
  const { document, path } = targets;
  const results = targets.change((location, node) => {
    const value = !document.reader.boolean(node);
    document.replace(location, Bytes.of(String(value)));
    return Number(value);
  });
  if (targets.nodes.length > 0) db.commit(key, document, 'json.toggle');
  if (path.isLegacy) reply.bulk(String(results[0] === 1));
  else replyWithIntegers(context, path, results);
}

/** These commands parse their value only if there is something to use it on. */
function nextValue({ args }: Context): Bytes {
  const word = args.next();
  return isText(word) ? word : fail(NOT_UTF8);
}
