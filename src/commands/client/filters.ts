import type { Client } from '../../engine/client';
import { secondsSince } from '../../engine/describe-client';
import type { Args } from '../../protocol/args';
import { excerpt, fail, SYNTAX_ERROR } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { Context } from '../framework/family';

type ClientFilter = (client: Client) => boolean;

export function parseTypeFilter(args: Args): ClientFilter {
  const type = args.takeOneOf(['NORMAL', 'MASTER', 'REPLICA', 'SLAVE', 'PUBSUB']);
  if (type === undefined) fail(`ERR Unknown client type '${excerpt(args.next())}'`);
  return (client) => typeOf(client) === (type === 'SLAVE' ? 'REPLICA' : type);
}

function typeOf({ role, subscriptions }: Client): string {
  if (role === 'primary') return 'MASTER';
  if (role === 'replica') return 'REPLICA';
  return subscriptions > 0 ? 'PUBSUB' : 'NORMAL';
}

/** CLIENT KILL's filters. A client must pass them all; of one that is repeated, the last counts. */
export function parseKillFilters(context: Context): ClientFilter {
  const { args } = context;
  const filters = new Map<string, ClientFilter>([['SKIPME', (client) => client !== context.client]]);
  while (!args.done) {
    if (args.remaining < 2) fail(SYNTAX_ERROR);
    const keyword = args.keyword();
    filters.set(keyword, parseKillFilter(context, keyword));
  }
  const all = [...filters.values()];
  return (client) => all.every((passes) => passes(client));
}

function parseKillFilter({ args, client: caller, engine, release }: Context, keyword: string): ClientFilter {
  switch (keyword) {
    case 'ID': {
      const id = args.integerBetween(1, INT64_MAX, 'ERR client-id should be greater than 0');
      return (client) => client.id === id;
    }
    case 'TYPE':
      return parseTypeFilter(args);
    case 'ADDR':
    case 'LADDR': {
      const address = args.text();
      return ({ link }) => (keyword === 'ADDR' ? link.address : link.localAddress) === address;
    }
    case 'USER': {
      const user = engine.access.users.get(args.text()) ?? fail(`ERR No such user '${excerpt(args.previous)}'`);
      return (client) => client.user === user;
    }
    case 'SKIPME': {
      const skip = args.oneOf(['YES', 'NO']) === 'YES';
      return (client) => !skip || client !== caller;
    }
    case 'MAXAGE': {
      if (!release.has('7.4')) fail(SYNTAX_ERROR);
      const seconds = args.integer('ERR maxage is not an integer or out of range');
      if (seconds <= 0) fail('ERR maxage should be greater than 0');
      return (client) => secondsSince(engine, client.createdAt) >= seconds;
    }
    default:
      return fail(SYNTAX_ERROR);
  }
}
