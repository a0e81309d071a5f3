// What a vector set does besides measuring distances, which the `vectors` suite covers. They need Redis 8 as the peer.

import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { padded, RANDOM } from '../harness/traffic';
import { commandLoad } from './commands';
import type { KeyedShape } from './shapes';

const FILM = `film:${RANDOM}`;
const COUNT = 10_000;
const DIMENSION = 32;

const vectorOf = (index: number): string[] =>
  Array.from({ length: DIMENSION }, (_, at) => Math.sin((index + 1) * (at + 1) ** 1.5).toFixed(4));

const attributesOf = (index: number): string =>
  JSON.stringify({ title: `Film number ${index}`, genres: ['drama', 'comedy'], year: 1950 + (index % 70) });

const FILMS: KeyedShape = {
  keys: COUNT,
  needs: 'VADD',
  fill: ({ connection }, options) =>
    connection.load(scaled(COUNT, options), (index) => [
      ...['VADD', 'films', 'VALUES', `${DIMENSION}`, ...vectorOf(index)],
      ...[`film:${padded(index)}`, 'SETATTR', attributesOf(index)],
    ]),
};

export const VECTOR_SET_LOADS: readonly Load[] = [
  commandLoad('VGETATTR', FILMS, ['VGETATTR', 'films', FILM]),
  commandLoad('VSIM, filter passing half', FILMS, ['VSIM', 'films', 'ELE', FILM, 'FILTER', '.year >= 1985']),
];
