import { upperAscii } from '../../../support/bytes';
import { excerpt, fail } from '../../../support/errors';
import { parseDoubleLoosely } from '../../../support/numbers/double';
import { sixDecimals } from './decimals';
import type { Source } from './source';
import type { Circle, Query, ShapeTest } from './syntax';
import type { Token } from './tokens';
import { readVectorRange } from './vectors';

const UNITS: readonly Circle['unit'][] = ['m', 'km', 'mi', 'ft'];
const RELATIONS: readonly ShapeTest['relation'][] = ['WITHIN', 'CONTAINS', 'INTERSECTS', 'DISJOINT'];

/** A number or a parameter, with the `(` and `-` before it. */
interface Operand {
  readonly token: Token;
  readonly sign: number;
  readonly isIncluded: boolean;
}

interface Bound {
  readonly value: number;
  readonly isIncluded: boolean;
}

const LOWEST: Bound = { value: -Infinity, isIncluded: true };
const HIGHEST: Bound = { value: Infinity, isIncluded: true };

/** Reads what follows `@field:` in brackets: a range, a circle, a shape or a vector range. */
export function readBracketed(source: Source, name: Token): Query | undefined {
  source.expect('[');
  if (!source.isFirstDialect && source.sees('word', 'quoted')) {
    const command = source.take();
    const operand = readOperand(source, false).token;
    const isShape = operand.kind === 'parameter' && source.skip(']');
    return isShape ? shapeTest(source, name, command, operand) : readVectorRange(source, name, command, operand);
  }
  const first = readOperand(source, true);
  if (!source.isFirstDialect && first.isIncluded && source.skip(']')) {
    const only = { value: numberOf(source, first), isIncluded: true };
    return range(source, name, only, only);
  }
  const second = readOperand(source, true);
  if (source.skip(']')) return range(source, name, boundOf(source, first, 'lower'), boundOf(source, second, 'upper'));
  if (!source.isFirstDialect && !(first.isIncluded && second.isIncluded)) source.refuse();
  return readCircle(source, name, first, second);
}

/** Reads the rest of `@field >= 1`. */
export function readComparison(source: Source, name: Token): Query | undefined {
  const { operator: sign = '==' } = source.expect('comparison');
  const bound = { value: numberOf(source, readOperand(source, false)), isIncluded: sign.endsWith('=') };
  const part = range(source, name, sign.startsWith('<') ? LOWEST : bound, sign.startsWith('>') ? HIGHEST : bound);
  return part && sign === '!=' ? { kind: 'not', part } : part;
}

function readOperand(source: Source, mayBeExcluded: boolean): Operand {
  let isIncluded = !(mayBeExcluded && source.skip('('));
  let sign = 1;
  for (;;) {
    if (source.skip('-')) sign = -sign;
    else if (source.isFirstDialect && source.skip('(')) isIncluded = false;
    else break;
  }
  const token = source.isFirstDialect ? source.expect('number') : source.expect('number', 'parameter');
  return { token, sign, isIncluded };
}

function numberOf(source: Source, { token, sign }: Operand): number {
  return sign * source.numberOf(token);
}

/** Redis lets a parameter start with `(`, but it excludes nothing. */
function boundOf(source: Source, operand: Operand, end: 'lower' | 'upper'): Bound {
  if (operand.token.kind === 'number') return { value: numberOf(source, operand), isIncluded: operand.isIncluded };
  const text = source.resolve(operand.token).replace(/^\(/, '');
  const value = operand.sign * (parseDoubleLoosely(text) ?? Number.NaN);
  const isBad = Number.isNaN(value) || value === (end === 'lower' ? Infinity : -Infinity);
  if (isBad) source.defer(`Bad ${end} range: ${excerpt(text)}`);
  return { value, isIncluded: operand.isIncluded };
}

/** In dialect 1, a test of an unknown field is left out, and a test of the wrong kind of field matches nothing. */
export function misdirected(source: Source, name: Token): Query | undefined {
  return source.findField(name) && { kind: 'nothing' };
}

function range(source: Source, name: Token, min: Bound, max: Bound): Query | undefined {
  const field = source.findFieldOfType(name, 'NUMERIC');
  if (field === undefined) return misdirected(source, name);
  if (min.value > max.value) {
    source.defer(
      `Invalid numeric range (min > max): @${field.name}:[${sixDecimals(min.value)} ${sixDecimals(max.value)}]`,
    );
  }
  return {
    kind: 'range',
    field,
    min: min.value,
    max: max.value,
    includesMin: min.isIncluded,
    includesMax: max.isIncluded,
  };
}

function readCircle(source: Source, name: Token, first: Operand, second: Operand): Query | undefined {
  const third = readOperand(source, false);
  const unitToken = source.isFirstDialect ? source.expect('word') : source.takeWord();
  source.expect(']');
  const field = source.findFieldOfType(name, 'GEO');
  if (field === undefined) return misdirected(source, name);
  const longitude = numberOf(source, first);
  const latitude = numberOf(source, second);
  const radius = numberOf(source, third);
  const unitName = source.resolve(unitToken).toLowerCase();
  const unit = UNITS.find((each) => each === unitName);
  if (unit === undefined) source.defer('Invalid GeoFilter unit');
  if (Math.abs(longitude) > 180 || Math.abs(latitude) > 90) source.defer('Invalid GeoFilter lat/lon');
  if (radius <= 0) source.defer('Invalid GeoFilter radius');
  return { kind: 'circle', field, longitude, latitude, radius, unit: unit ?? 'm' };
}

function shapeTest(source: Source, name: Token, command: Token, shape: Token): ShapeTest {
  const field = source.field(name, 'GEOSHAPE');
  const relation = RELATIONS.find((each) => each === upperAscii(command.text));
  if (relation === undefined) fail(`Syntax error: Expecting a geoshape predicate at offset ${shape.offset}`);
  return { kind: 'shape', field, relation, wellKnownText: source.resolve(shape) };
}
