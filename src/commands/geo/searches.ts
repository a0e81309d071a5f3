import { keyAt, keysAfter } from '../../engine/key-specs';
import { excerpt, fail } from '../../support/errors';
import { SORTED_SET } from '../../types/sorted-set/type';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { replyWithDistance, replyWithPoint, UNIT_SYNTAX } from './coordinates';
import { type Match, Matches } from './matches';
import { GeoQuery } from './query';

const EXTRAS = '[WITHCOORD] [WITHDIST] [WITHHASH]';
const SEARCH_SYNTAX =
  `<FROMMEMBER member | FROMLONLAT longitude latitude> <BYRADIUS radius <${UNIT_SYNTAX}> | ` +
  `BYBOX width height <${UNIT_SYNTAX}>> [ASC | DESC] [COUNT count [ANY]]`;

/** Finding the places in an area. */
export const geoSearchCommands = family('geo', [
  {
    name: 'geosearch',
    arity: -7,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '6.2.0',
    syntax: `key ${SEARCH_SYNTAX} ${EXTRAS}`,
    summary: 'Finds the places in a circle or a box.',
    run(context) {
      const { args, db } = context;
      const query = new GeoQuery(context, db.read(args.next(), SORTED_SET));
      query.readOptions(() => query.readSearchOption());
      checkArea(context, query);
      answer(context, query, 'geosearchstore');
    },
  },
  {
    name: 'geosearchstore',
    arity: -8,
    flags: ['write', 'denyoom'],
    keys: [keyAt(1, 'OW update'), keyAt(2, 'RO access')],
    since: '6.2.0',
    syntax: `destination source ${SEARCH_SYNTAX} [STOREDIST]`,
    summary: 'Stores the places in a circle or a box, and counts them.',
    run(context) {
      const { args, db } = context;
      const destination = args.next();
      const query = new GeoQuery(context, db.read(args.next(), SORTED_SET));
      query.destination = destination;
      query.readOptions(() => query.readSearchOption());
      refuseStoredExtras(query, 'GEOSEARCHSTORE');
      checkArea(context, query);
      answer(context, query, 'geosearchstore');
    },
  },
  radius('georadius', 'point', true),
  radius('georadius_ro', 'point', false),
  radius('georadiusbymember', 'member', true),
  radius('georadiusbymember_ro', 'member', false),
]);

function radius(name: string, origin: 'point' | 'member', mayStore: boolean): CommandDeclaration {
  const words = origin === 'point' ? 6 : 5;
  const stores = mayStore ? ['STORE', 'STOREDIST'].map((keyword) => keysAfter(keyword, words, 'OW update')) : [];
  const centre = origin === 'point' ? 'longitude latitude' : 'member';
  const storing = mayStore ? ' [STORE key | STOREDIST key]' : '';
  return {
    name,
    arity: -words,
    flags: mayStore ? ['write', 'denyoom'] : ['readonly'],
    keys: [keyAt(1, 'RO access'), ...stores],
    since: mayStore ? '3.2.0' : '3.2.10',
    syntax: `key ${centre} radius <${UNIT_SYNTAX}> ${EXTRAS} [COUNT count [ANY]] [ASC | DESC]${storing}`,
    summary: `Finds the places within a distance of a ${origin}.`,
    run(context) {
      const { args, db } = context;
      const query = new GeoQuery(context, db.read(args.next(), SORTED_SET));
      if (origin === 'point') query.readPoint();
      else query.readMember();
      // With no centre to measure from, Redis doesn't look at the radius.
      if (query.centre === undefined) args.rest(2);
      else query.readRadius();
      query.readOptions(() => mayStore && query.readStoreOption());
      refuseStoredExtras(query, 'STORE option in GEORADIUS');
      answer(context, query, 'georadiusstore');
    },
  };
}

function refuseStoredExtras({ destination, extras }: GeoQuery, what: string): void {
  if (destination && extras > 0) fail(`ERR ${what} is not compatible with WITHDIST, WITHHASH and WITHCOORD options`);
}

function checkArea({ args }: Context, { origin, shape }: GeoQuery): void {
  const name = excerpt(args.words[0]);
  if (origin === undefined) fail(`ERR exactly one of FROMMEMBER or FROMLONLAT can be specified for ${name}`);
  if (shape === undefined) fail(`ERR exactly one of BYRADIUS and BYBOX can be specified for ${name}`);
}

function answer(context: Context, query: GeoQuery, event: 'georadiusstore' | 'geosearchstore'): void {
  const { db, environment, reply } = context;
  if (query.ANY && query.count === undefined) fail('ERR the ANY argument requires COUNT argument');
  const matches = new Matches(query, environment.create(SORTED_SET));
  if (query.destination === undefined) {
    reply.array(matches.size);
    matches.forEach((match) => void replyWithMatch(context, query, match));
    return;
  }
  const result = environment.create(SORTED_SET);
  result.encoding = 'skiplist';
  matches.forEach(({ member, score, distance }) => void result.set(member, query.storesDistances ? distance : score));
  result.compact();
  db.commit(query.destination, result, event);
  reply.integer(matches.size);
}

function replyWithMatch(context: Context, query: GeoQuery, { member, score, point, distance }: Match): void {
  const { reply } = context;
  if (query.extras > 0) reply.array(1 + query.extras);
  reply.bulk(member);
  if (query.WITHDIST) replyWithDistance(reply, distance);
  if (query.WITHHASH) reply.integer(Math.trunc(score));
  if (query.WITHCOORD) replyWithPoint(context, point);
}
