/** The differential tester's commands, among the things it must avoid: deadlines that pass, eviction and OOM. */
import { key, keyOf, value } from '../../conformance/diff/arguments';
import { between, Dice, oneOf, optional, type Part, repeat, sequence } from '../../conformance/diff/grammar';
import { drawScript, loadTemplates } from '../../conformance/diff/script';
import { CommonGround } from '../../conformance/version-differences';
import { Connection } from '../../conformance/wire/connection';

const soon = between(1, 2);
/** Outlasts `soon`, and holds off the sweep, so that it is the next command that finds what has lapsed. */
const PAUSE = ['DEBUG', 'SLEEP', '0.003'];

/** Each may fail, do nothing or write, depending on what the key holds by then. */
const commandOn = (target: Part): Part[] => [
  oneOf(
    [oneOf('RENAME', 'RENAMENX', 'COPY', 'RPOPLPUSH'), target, key],
    [oneOf('INCR', 'GET', 'PERSIST', 'LPOP', 'HLEN', 'PFCOUNT'), target],
    [oneOf('APPEND', 'RPUSH', 'SADD', 'SETNX'), target, value],
    [oneOf('MSET', 'MSETNX'), target, value, repeat(1, 3, key, value)],
    [oneOf('HINCRBY', 'HSETNX'), target, 'f', value],
    ['HGETDEL', target, 'FIELDS', '1', 'f'],
    ['LSET', target, '0', value],
    ['EVAL', "redis.pcall('RENAME', KEYS[1], KEYS[2]) return redis.call('INCR', KEYS[2])", '2', target, key],
  ),
];

const lapsingKey = [oneOf(['SET', 'brief', value, 'PX', soon], ['PEXPIRE', 'brief', soon])];
const lapsingField = [
  ['DEL', 'brief'],
  ['HSET', 'brief', 'f', '1', optional('g', '2')],
  ['HPEXPIRE', 'brief', soon, 'FIELDS', '1', 'f'],
];

/** Only keys with deadlines are evicted, so that the rest live on, and writes are refused once those are gone. */
const squeeze = (commands: Part[][]): Part[][] => [
  ['SET', keyOf('victim'), value, 'EX', '100000'],
  ['CONFIG', 'SET', 'maxmemory-policy', oneOf('noeviction', 'volatile-lru', 'volatile-random', 'volatile-ttl')],
  ['CONFIG', 'SET', oneOf(['maxmemory', '1'], ['maxkeys', between(1, 25)])],
  ...commands,
  ['CONFIG', 'SET', 'maxmemory', '0'],
  ['CONFIG', 'SET', 'maxkeys', '0'],
];

const TROUBLES = [
  [[oneOf(['PEXPIRE', key, soon], ['HPEXPIRE', key, soon, 'FIELDS', '1', 'f'])]],
  [lapsingKey, PAUSE, commandOn('brief')],
  [...lapsingField, PAUSE, commandOn('brief')],
  [...lapsingField, PAUSE, ['MULTI'], commandOn('brief'), commandOn(key), ['EXEC']],
  squeeze([commandOn(key), commandOn(key), commandOn(keyOf('victim'))]),
  squeeze([...lapsingField, PAUSE, commandOn('brief')]),
].map((commands) => sequence([['DISCARD'], ...commands], { intact: true, weight: 1.5 }));

/** Afterwards no limit is in force, and every brief deadline has passed. The server needs `enable-debug-command`. */
export async function drawTroubledWrites(dice: Dice, count: number, ground: CommonGround): Promise<string[][]> {
  const script = drawScript([...(await loadTemplates()), ...TROUBLES], count, dice).map(({ args }) => args);
  return [...script.filter((args) => ground.allows(args)), ['DISCARD'], PAUSE];
}

/**
 * The same in batches, for a test that upsets the data between them. Commands that can wait are left out: they count on
 * what came just before to be served at once, and a frozen clock would never end their wait.
 */
export async function drawTroubledBatches(seed: number, batches: number): Promise<string[][][]> {
  const size = 100;
  const commands = await drawTroubledWrites(new Dice(seed), batches * size, new CommonGround([]));
  const prompt = commands.filter((args) => !/^(DEBUG |B[LRZ]|XREAD.* BLOCK )/i.test(args.join(' ')));
  return Array.from({ length: batches }, (_, batch) => prompt.slice(batch * size, (batch + 1) * size));
}

/** Sends one pipeline on a connection of its own. */
export async function sendWrites(server: { port: number }, commands: string[][]) {
  const writer = await Connection.open(addressOf(server));
  try {
    return await writer.pipeline(commands);
  } finally {
    writer.close();
  }
}

export function addressOf({ port }: { port: number }) {
  return { host: '127.0.0.1', port };
}

/** No command can tell a log or a replica when a consumer was last active. */
export class GroundOfCopies extends CommonGround {
  trim(args, reply) {
    return super.trim(args, reply).replace(/"active-time", [^,]+, /g, '');
  }
}
