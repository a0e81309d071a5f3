// Loads in which one operation is what an application does for one request.

import type { Command } from '../harness/connection';
import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { randomBelow, repeatOperation } from '../harness/traffic';

const USERS = 100_000;
const PLAYERS_PER_BOARD = 1000;
const SESSION = JSON.stringify({ cookie: { maxAge: 1_800_000, httpOnly: true, path: '/' }, cart: 'x'.repeat(200) });

interface Application {
  readonly name: string;
  /** Gives a user their data, before the load starts. */
  enrol(user: number): Command;
  serve(user: number): Command[];
}

const saveSession = (user: number): Command => ['SET', `session:${user}`, SESSION, 'EX', '1800'];
const boardOf = (user: number): string => `board:${Math.floor(user / PLAYERS_PER_BOARD)}`;

const APPLICATIONS: readonly Application[] = [
  {
    name: 'session store',
    enrol: saveSession,
    serve: (user) => [
      ['GET', `session:${user}`],
      randomBelow(5) === 0 ? saveSession(user) : ['EXPIRE', `session:${user}`, '1800'],
    ],
  },
  {
    name: 'rate limiter',
    enrol: (user) => ['ZADD', `hits:${user}`, `${Date.now()}`, 'first'],
    serve(user) {
      const [key, now] = [`hits:${user}`, Date.now()];
      return [
        ['ZREMRANGEBYSCORE', key, '0', `${now - 60_000}`],
        ['ZADD', key, `${now}`, `${now}-${randomBelow(1e6)}`],
        ['ZCARD', key],
        ['EXPIRE', key, '60'],
      ];
    },
  },
  {
    name: 'leaderboard',
    enrol: (user) => ['ZADD', boardOf(user), `${randomBelow(10_000)}`, `player:${user}`],
    serve: (user) => [
      ['ZINCRBY', boardOf(user), `${1 + randomBelow(100)}`, `player:${user}`],
      ['ZREVRANK', boardOf(user), `player:${user}`],
      ['ZRANGE', boardOf(user), '0', '9', 'REV', 'WITHSCORES'],
    ],
  },
  {
    name: 'MULTI',
    enrol: (user) => ['HSET', `account:${user}`, 'name', `user ${user}`, 'balance', '0'],
    serve: (user) => [
      ['MULTI'],
      ['HINCRBY', `account:${user}`, 'balance', '5'],
      ['LPUSH', `history:${user}`, `paid 5 at ${Date.now()}`],
      ['LTRIM', `history:${user}`, '0', '9'],
      ['INCR', 'payments'],
      ['EXEC'],
    ],
  },
];

export const APPLICATION_LOADS: readonly Load[] = APPLICATIONS.map(({ name, enrol, serve }) => ({
  name,
  shape: { fill: ({ connection }, options) => connection.load(scaled(USERS, options), enrol) },
  run: (server, count, options) => repeatOperation(server, () => serve(randomBelow(scaled(USERS, options))), count),
}));
