/** Whether resident memory stays flat at `maxmemory`, with many connections and a load whose shape keeps changing. */
import { parseArgs } from 'node:util';
import { type Command, Connection } from './harness/connection';
import { type Server, withServer } from './harness/server';
import { positiveNumber, subjectProgram } from './harness/setup';
import { table } from './harness/table';
import { randomBelow } from './harness/traffic';

const { values: options } = parseArgs({
  options: {
    minutes: { type: 'string', default: '10' },
    'strings-only': { type: 'boolean' },
    /** Another server to measure, such as redis-server. */
    subject: { type: 'string' },
  },
});
const MINUTES = positiveNumber('--minutes', options.minutes);
const CONNECTIONS = 5000;
const LIMIT_MIB = 256;
const MIB = 2 ** 20;
const LANES = 8;
const COMMANDS_PER_TURN = 50;
/** Each takes over for a while, so that memory freed in one size is wanted in another. */
const VALUE_SIZES = [40, 3000, 200, 20_000, 700, 100, 70_000, 1200];
const SECONDS_PER_SIZE = 20;

function mixedCommand(size: number): Command {
  // Twice as many keys as would fit.
  const id = randomBelow((2 * LIMIT_MIB * MIB) / (size + 100));
  const value = 'x'.repeat(size / 2 + randomBelow(size));
  const roll = randomBelow(options['strings-only'] ? 80 : 100);
  if (roll < 30) return ['SET', `string:${id}`, value];
  if (roll < 55) return ['SET', `string:${id}`, value, 'EX', `${1 + randomBelow(60)}`];
  if (roll < 80) return ['GET', `string:${id}`];
  if (roll < 87) return ['HSET', `hash:${id >> 4}`, `field:${id & 15}`, value];
  if (roll < 92) return ['LPUSH', `list:${id >> 4}`, value];
  if (roll < 96) return ['ZADD', `ranks:${id >> 6}`, `${id}`, `member:${id}`];
  return ['EXPIRE', `hash:${id >> 4}`, `${1 + randomBelow(60)}`];
}

async function soak(server: Server): Promise<void> {
  const idle = server.residentBytes() / MIB;
  const connections: Connection[] = [];
  while (connections.length < CONNECTIONS) connections.push(await Connection.open(server.port));
  const connected = server.residentBytes() / MIB;
  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  const peaks = new Array<number>(Math.ceil(MINUTES)).fill(0);

  const lane = async (first: number): Promise<void> => {
    for (let turn = first; seconds() < MINUTES * 60; turn += LANES) {
      const minute = Math.min(Math.floor(seconds() / 60), peaks.length - 1);
      const size = VALUE_SIZES[Math.floor(seconds() / SECONDS_PER_SIZE) % VALUE_SIZES.length];
      await connections[turn % CONNECTIONS].load(COMMANDS_PER_TURN, () => mixedCommand(size));
      if (first === 0) peaks[minute] = Math.max(peaks[minute], server.residentBytes() / MIB);
    }
  };
  await Promise.all(Array.from({ length: LANES }, (_, first) => lane(first)));
  for (const connection of connections) connection.close();

  const rows = peaks.map((peak, minute) => [`${minute + 1}`, peak.toFixed(0), ((peak - idle) / LIMIT_MIB).toFixed(2)]);
  console.log(table(['minute', 'peak resident MiB', 'growth / maxmemory'], rows));
  const [commands, evicted] = [
    await server.info('stats', 'total_commands_processed'),
    await server.info('stats', 'evicted_keys'),
  ];
  console.log(
    `\nIdle: ${idle.toFixed(0)} MiB, and ${connected.toFixed(0)} with the connections. ${commands} commands, ${evicted} evictions.`,
  );
}

const flags = ['--maxmemory', `${LIMIT_MIB}mb`, '--maxmemory-policy', 'allkeys-lru'];
void withServer(subjectProgram(options.subject), flags, soak);
