import { keyOf } from '../diff/arguments';
import { between, command, mostly, oneOf, optional, type Part, repeat, sequence } from '../diff/grammar';

const places = keyOf('geo');
const member = between(0, 25);

function near(centre: number, spread: number): Part {
  return (dice) => (centre + (dice.below(2_000_001) / 1_000_000 - 1) * spread).toFixed(6);
}

const point = mostly(oneOf([near(13, 0.01), near(38, 0.01)], [near(13, 3), near(38, 3)], [near(0, 180), near(0, 85)]), [
  oneOf(near(179, 1), near(-179, 1), '180', '-180', '0', '181'),
  oneOf(near(84, 1), '-85.05112878', '0', '86'),
]);
const length = mostly(oneOf(between(0, 20), between(0, 900), between(0, 20_000)), oneOf('-1', '0', '0.5'));
const unit = mostly(oneOf('km', 'KM', 'mi', 'm', 'ft'), 'yd');
const option = oneOf('WITHCOORD', 'WITHDIST', 'WITHHASH', 'ASC', 'DESC', ['COUNT', between(0, 6), optional('ANY')]);
const store = ['STORE', places];
const origin = oneOf(['FROMMEMBER', member], ['FROMLONLAT', point]);
const shape = oneOf(['BYRADIUS', length, unit], ['BYBOX', length, length, unit]);
const search = [mostly(origin, repeat(0, 2, origin)), mostly(shape, repeat(0, 2, shape)), repeat(0, 3, option)];
const circle = [length, unit, repeat(0, 3, mostly(option, oneOf(store, 'ANY')))];

export const templates = [
  command(['GEOADD', places, repeat(1, 8, point, member)], { weight: 5 }),
  command(['GEOADD', places, repeat(1, 2, oneOf('NX', 'XX', 'CH')), repeat(1, 3, point, member)]),
  command([oneOf('GEOPOS', 'GEOHASH'), places, repeat(0, 3, member)], { weight: 2 }),
  command(['GEODIST', places, member, member, optional(unit)]),
  command([oneOf('GEORADIUS', 'GEORADIUS_RO'), places, point, circle], { weight: 2 }),
  command([oneOf('GEORADIUSBYMEMBER', 'GEORADIUSBYMEMBER_RO'), places, member, circle], { weight: 2 }),
  command(['GEOSEARCH', places, search], { weight: 4 }),
  command(['GEOSEARCHSTORE', places, places, search]),
  // A stored distance may differ in its last digit, as one maths library's sine does from another's.
  sequence(
    [
      ['GEOSEARCHSTORE', 'distances', places, search, 'STOREDIST'],
      ['ZRANGE', 'distances', '0', '-1'],
      ['DEL', 'distances'],
    ],
    { intact: true },
  ),
];
