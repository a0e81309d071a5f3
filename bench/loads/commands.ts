// Loads of one command, sent by redis-benchmark.

import { createHash } from 'node:crypto';
import type { Command } from '../harness/connection';
import type { Load } from '../harness/load';
import { scaled } from '../harness/suite';
import { PIPELINE, RANDOM, repeatCommand } from '../harness/traffic';
import {
  ADD_EVENT,
  everyKeySet,
  HASHES,
  type KeyedShape,
  LARGE_VALUE,
  LISTS,
  LOG_FLAGS,
  SET_STRING,
  SETS,
  SORTED_SETS,
  STREAM,
  STRINGS,
  VALUE,
} from './shapes';

const KEY = `key:${RANDOM}`;
const SET_FIELD: Command = ['HSET', `user:${RANDOM}`, 'field7', `value-${RANDOM}`];
const COMPARE_AND_SET =
  "if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end redis.call('SET', KEYS[1], ARGV[2]) return 1";
const SCRIPT_SHA = createHash('sha1').update(COMPARE_AND_SET).digest('hex');

const LARGE_STRINGS = everyKeySet(10_000, LARGE_VALUE);
const ALL_STRINGS = everyKeySet(1_000_000);
const LOGGED_STRINGS: KeyedShape = { ...everyKeySet(200_000), flags: LOG_FLAGS };
const LOGGED_HASHES: KeyedShape = { ...HASHES, flags: LOG_FLAGS };

const STRINGS_AND_SCRIPT: KeyedShape = {
  ...ALL_STRINGS,
  async fill(server, options) {
    await ALL_STRINGS.fill(server, options);
    await server.connection.call('SCRIPT', 'LOAD', COMPARE_AND_SET);
  },
};

/** A cache with room for about a third of its keys. */
const FULL_CACHE: KeyedShape = {
  ...ALL_STRINGS,
  flags: ['--maxmemory-policy', 'allkeys-lru'],
  async fill(server, options) {
    await server.connection.call('CONFIG', 'SET', 'maxmemory', `${scaled(32 * 2 ** 20, options)}`);
    await ALL_STRINGS.fill(server, options);
    if ((await server.info('stats', 'evicted_keys')) === 0) throw new Error('the server is not evicting');
  },
};

export function commandLoad(name: string, shape: KeyedShape, command: Command, pipeline: number = PIPELINE): Load {
  return {
    name,
    shape,
    run: (server, count, options) =>
      repeatCommand(server, { command, pipeline, keys: scaled(shape.keys, options) }, count, options),
  };
}

/** Loads of one shape are neighbours, so that they share servers. Reads come before the writes that change it. */
export const COMMAND_LOADS: readonly Load[] = [
  commandLoad('GET', STRINGS, ['GET', KEY]),
  commandLoad('MGET of 10', STRINGS, ['MGET', ...new Array<string>(10).fill(KEY)]),
  commandLoad('GET, unpipelined', STRINGS, ['GET', KEY], 1),
  commandLoad('SET', STRINGS, SET_STRING),
  commandLoad('SET, unpipelined', STRINGS, SET_STRING, 1),
  commandLoad('HGET', HASHES, ['HGET', `user:${RANDOM}`, 'field7']),
  commandLoad('HGETALL', HASHES, ['HGETALL', `user:${RANDOM}`]),
  commandLoad('HSET', HASHES, SET_FIELD),
  commandLoad('SISMEMBER', SETS, ['SISMEMBER', `tags:${RANDOM}`, `m7:${RANDOM}`]),
  commandLoad('ZRANGE', SORTED_SETS, ['ZRANGE', `board:${RANDOM}`, '0', '9', 'WITHSCORES']),
  commandLoad('ZINCRBY', SORTED_SETS, ['ZINCRBY', `board:${RANDOM}`, '1', 'me']),
  commandLoad('LPUSH', LISTS, ['LPUSH', 'queue', `job:${RANDOM}`]),
  commandLoad('XADD', STREAM, ADD_EVENT),
  commandLoad('GET 16 KB, unpipelined', LARGE_STRINGS, ['GET', KEY], 1),
  commandLoad('SET 16 KB, unpipelined', LARGE_STRINGS, ['SET', KEY, LARGE_VALUE], 1),
  commandLoad('SET, evicting', FULL_CACHE, SET_STRING),
  commandLoad('SET, log on', LOGGED_STRINGS, SET_STRING),
  commandLoad('HSET, log on', LOGGED_HASHES, SET_FIELD),
  commandLoad('EVALSHA', STRINGS_AND_SCRIPT, ['EVALSHA', SCRIPT_SHA, '1', KEY, VALUE, VALUE]),
];
