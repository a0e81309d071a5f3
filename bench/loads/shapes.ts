// Data as applications keep it. Keys are drawn at random, so some are missing and collections differ in size.

import type { Command } from '../harness/connection';
import type { Server } from '../harness/server';
import type { Shape } from '../harness/stage';
import { scaled } from '../harness/suite';
import { padded, RANDOM, repeatCommand } from '../harness/traffic';

export const VALUE = '0123456789abcdef'.repeat(2);
export const LARGE_VALUE = 'x'.repeat(16 * 1024);

export interface KeyedShape extends Shape {
  /** How many keys, or elements of its one key, a load should draw from. */
  readonly keys: number;
}

function writtenAtRandom(keys: number, writes: number, command: Command): KeyedShape {
  return {
    keys,
    fill: (server, options) =>
      repeatCommand(server, { command, keys: scaled(keys, options) }, scaled(writes, options), options),
  };
}

/** Sets every `key:` that a load drawing from this many can pick. */
export function setEveryKey({ connection }: Server, keys: number, value: string = VALUE): Promise<void> {
  return connection.load(keys, (index) => ['SET', `key:${padded(index)}`, value]);
}

export function everyKeySet(keys: number, value: string = VALUE): KeyedShape {
  return { keys, fill: (server, options) => setEveryKey(server, scaled(keys, options), value) };
}

const FIELDS = Array.from({ length: 10 }, (_, at) => [`field${at}`, `value-${RANDOM}`]).flat();
const MEMBERS = Array.from({ length: 20 }, (_, at) => `m${at}:${RANDOM}`);
const SCORED_MEMBERS = MEMBERS.flatMap((member, at) => [`${at}`, member]);

export const SET_STRING: Command = ['SET', `key:${RANDOM}`, VALUE];
export const ADD_EVENT: Command = ['XADD', 'log', '*', 'user', RANDOM, 'action', 'click'];

export const STRINGS = writtenAtRandom(1_000_000, 2_000_000, SET_STRING);
export const HASHES = writtenAtRandom(200_000, 400_000, ['HSET', `user:${RANDOM}`, ...FIELDS]);
export const SETS = writtenAtRandom(200_000, 200_000, ['SADD', `tags:${RANDOM}`, ...MEMBERS]);
export const SORTED_SETS = writtenAtRandom(200_000, 200_000, ['ZADD', `board:${RANDOM}`, ...SCORED_MEMBERS]);
export const LISTS = writtenAtRandom(200_000, 200_000, ['RPUSH', `feed:${RANDOM}`, ...MEMBERS]);
export const BIG_HASH = writtenAtRandom(2_000_000, 2_000_000, ['HSET', 'big', `f:${RANDOM}`, `value-${RANDOM}`]);
export const BIG_SORTED_SET = writtenAtRandom(1_000_000, 1_000_000, ['ZADD', 'big', RANDOM, `m:${RANDOM}`]);
export const STREAM = writtenAtRandom(1_000_000, 1_000_000, ADD_EVENT);

export const EMPTY: Shape = { fill: () => Promise.resolve() };

/** Rewrites are off, since one that fell inside a short run would decide its result. */
export const LOG_FLAGS = ['--appendonly', 'yes', '--appendfsync', 'everysec', '--auto-aof-rewrite-percentage', '0'];
