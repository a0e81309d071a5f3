/* FILTER and GEOFILTER, the older way to give a range or a circle. One on the wrong kind of field matches nothing. */

import type { Args } from '../../../protocol/args';
import { excerpt, fail } from '../../../support/errors';
import { parseDoubleLoosely } from '../../../support/numbers/double';
import type { Query } from '../query/syntax';
import type { Field, Schema } from '../schema/schema';
import { readNumber } from './arguments';

const UNITS = ['m', 'km', 'mi', 'ft'] as const;
const NOTHING: Query = { kind: 'nothing' };

export function readNumericFilter(args: Args, schema: Schema): Query {
  if (args.remaining < 3) fail('FILTER requires 3 arguments');
  const field = readField(args, schema);
  const [min, includesMin] = readBound(args, 'lower');
  const [max, includesMax] = readBound(args, 'upper');
  return field?.type === 'NUMERIC' ? { kind: 'range', field, min, max, includesMin, includesMax } : NOTHING;
}

export function readGeoFilter(args: Args, schema: Schema): Query {
  if (args.remaining < 5) fail('GEOFILTER requires 5 arguments');
  const field = readField(args, schema);
  const longitude = readNumber(args, '<lon>');
  const latitude = readNumber(args, '<lat>');
  const radius = readNumber(args, '<radius>');
  const unitName = args.text();
  const unit = UNITS.find((each) => each === unitName.toLowerCase());
  if (unit === undefined) fail(`Unknown distance unit ${excerpt(unitName)}`);
  if (Math.abs(longitude) > 180 || Math.abs(latitude) > 90) fail('Invalid GeoFilter lat/lon');
  if (radius <= 0) fail('Invalid GeoFilter radius');
  return field?.type === 'GEO' ? { kind: 'circle', field, longitude, latitude, radius, unit } : NOTHING;
}

function readField(args: Args, { fields }: Schema): Field | undefined {
  const name = args.text();
  return fields.find((field) => field.name === name);
}

function readBound(args: Args, end: 'lower' | 'upper'): [value: number, isIncluded: boolean] {
  const text = args.text();
  const isIncluded = !text.startsWith('(');
  const digits = isIncluded ? text : text.slice(1);
  return [parseDoubleLoosely(digits) ?? fail(`Bad ${end} range: ${excerpt(digits)}`), isIncluded];
}
