import { upperAscii } from '../../../support/bytes';
import { readAttributes, withTuning } from './attributes';
import type { Source } from './source';
import type { Nearest, Query, VectorRange } from './syntax';
import { failAt, type Token } from './tokens';

function blobOf(source: Source, parameter: Token): { blob: Buffer; blobName: string } {
  return { blob: Buffer.from(source.resolve(parameter), 'latin1'), blobName: parameter.text };
}

function seesAs({ next }: Source): boolean {
  return next.kind === 'word' && upperAscii(next.text) === 'AS';
}

/** Reads `[KNN count @field $blob name value ... AS name]` and the attributes after it. */
export function readNearest(source: Source, among: Query | undefined): Query {
  source.expect('[');
  const command = source.expect('word');
  if (source.sees('number') && !/^\d+$/.test(source.next.text)) source.refuse();
  const count = source.expect('number', 'parameter');
  const name = source.expect('field');
  const blob = source.expect('parameter');
  const field = source.field(name, 'VECTOR');
  if (upperAscii(command.text) !== 'KNN') failAt(command, 'Syntax error: Expecting Vector Similarity command');
  let nearest: Nearest = {
    kind: 'nearest',
    field,
    among,
    ...blobOf(source, blob),
    count: source.numberOf(count, (value) => Number.isInteger(value) && value >= 0),
    distanceName: undefined,
    tuning: [],
  };
  while (source.sees('word') && !seesAs(source)) {
    nearest = withTuning(nearest, [source.take().text, source.resolve(source.takeWord())]);
  }
  if (source.skip('word')) nearest = { ...nearest, distanceName: source.resolve(source.takeWord()) };
  source.expect(']');
  const query = (source.skip('=>') ? readAttributes(source, nearest) : nearest) as Nearest;
  return { ...query, distanceName: query.distanceName ?? `__${field.name}_score` };
}

/** Reads the rest of `@field:[VECTOR_RANGE radius $blob]`. */
export function readVectorRange(source: Source, name: Token, command: Token, radius: Token): VectorRange {
  const blob = source.expect('parameter');
  source.expect(']');
  const field = source.field(name, 'VECTOR');
  if (upperAscii(command.text) !== 'VECTOR_RANGE') {
    failAt(command, 'Syntax error: expecting vector similarity range command');
  }
  return {
    kind: 'within',
    field,
    ...blobOf(source, blob),
    radius: source.numberOf(radius),
    distanceName: undefined,
    tuning: [],
  };
}
