import { keyAt } from '../../engine/key-specs';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { Cell, FINEST_LEVEL, geohashText, type Point } from '../../types/geo/geohash';
import { distance } from '../../types/geo/sphere';
import { SORTED_SET } from '../../types/sorted-set/type';
import { type Context, family } from '../framework/family';
import { AddOptions, addEntries, type EntrySyntax } from '../sorted-sets/add';
import { parsePoint, parseUnit, placeOf, replyWithDistance, replyWithPoint, UNIT_SYNTAX } from './coordinates';

const OPTIONS = ['NX', 'XX', 'CH'] as const;
const POINT_AND_MEMBER: EntrySyntax = {
  words: 3,
  readScore: (args) => Cell.around(parsePoint(args), FINEST_LEVEL).hash,
};
const READS = { flags: ['readonly'], keys: [keyAt(1, 'RO access')], since: '3.2.0' } as const;

/** Storing places in a sorted set, and reading them back. */
export const placeCommands = family('geo', [
  {
    name: 'geoadd',
    arity: -5,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'RW update')],
    since: '3.2.0',
    syntax: 'key [NX | XX] [CH] longitude latitude member [longitude latitude member ...]',
    summary: 'Adds places to a sorted set, or moves them.',
    run(context) {
      const { args } = context;
      const key = args.next();
      const options = new AddOptions();
      for (let option = args.takeOneOf(OPTIONS); option; option = args.takeOneOf(OPTIONS)) options[option] = true;
      if (args.done || args.remaining % 3 !== 0 || (options.NX && options.XX)) fail(SYNTAX_ERROR);
      addEntries(context, key, POINT_AND_MEMBER, options);
    },
  },
  {
    ...READS,
    name: 'geopos',
    arity: -2,
    syntax: 'key [member [member ...]]',
    summary: 'Gives the longitude and latitude of places.',
    run(context) {
      const { reply } = context;
      const places = readPlaces(context);
      reply.array(places.length);
      for (const place of places) {
        if (place === undefined) reply.nullArray();
        else replyWithPoint(context, place);
      }
    },
  },
  {
    ...READS,
    name: 'geohash',
    arity: -2,
    syntax: 'key [member [member ...]]',
    summary: 'Gives the standard geohash of places.',
    run(context) {
      context.reply.bulks(readPlaces(context).map((place) => place && geohashText(place)));
    },
  },
  {
    ...READS,
    name: 'geodist',
    arity: -4,
    syntax: `key member1 member2 [${UNIT_SYNTAX}]`,
    summary: 'Gives the distance between two places.',
    run(context) {
      const { args, db, reply } = context;
      const [key, ...members] = args.rest(3);
      if (args.remaining > 1) fail(SYNTAX_ERROR);
      const unit = args.done ? 1 : parseUnit(context);
      const set = db.read(key, SORTED_SET);
      const [from, to] = members.map((member) => placeOf(set, member));
      if (from === undefined || to === undefined) reply.null();
      else replyWithDistance(reply, distance(from, to) / unit);
    },
  },
]);

function readPlaces({ args, db }: Context): (Point | undefined)[] {
  const set = db.read(args.next(), SORTED_SET);
  return args.rest().map((member) => placeOf(set, member));
}
