import { excerpt } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import type { Field } from '../schema/schema';

export type Place = readonly [longitude: number, latitude: number];

/** Whichever its field's index takes. */
export type FieldValue = string | number | Place | Buffer | readonly number[];

/** Why a key can't be indexed. The write that caused it still succeeds, and FT.INFO reports this. */
export class IndexingFailure {
  constructor(
    readonly field: Field | undefined,
    readonly message: string,
  ) {}
}

export function refuse(field: Field, message: string): never {
  throw new IndexingFailure(field, message);
}

export function parseNumber(field: Field, text: string): number {
  return parseDouble(text) ?? refuse(field, `Invalid numeric value: '${excerpt(text)}'`);
}

const LONGEST_PLACE = 128;
const MAX_LONGITUDE = 180;
const MAX_LATITUDE = 85.05112878;

/** A longitude and a latitude, with a comma or a space between them. */
export function parsePlace(field: Field, text: string): Place {
  if (text.length > LONGEST_PLACE) refuse(field, `Geo string cannot be longer than ${LONGEST_PLACE} bytes`);
  const [, first = '', second = ''] = /^([^, ]+)[, ] *(.+)$/.exec(text) ?? [];
  const [longitude, latitude] = [parseDouble(first), parseDouble(second)];
  if (longitude === undefined || latitude === undefined) refuse(field, 'Invalid geo string');
  if (Math.abs(longitude) > MAX_LONGITUDE || Math.abs(latitude) > MAX_LATITUDE) {
    refuse(field, `Invalid geo coordinates: ${longitude.toFixed(6)}, ${latitude.toFixed(6)}`);
  }
  return [longitude, latitude];
}
