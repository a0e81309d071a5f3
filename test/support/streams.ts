import type { Redis } from 'ioredis';

/** Sends commands whose words have no spaces, and gives the last one's reply. */
export async function run(redis: Redis, ...lines: string[]) {
  let reply: unknown;
  for (const [name, ...args] of lines.map((line) => line.split(' '))) reply = await redis.call(name, args);
  return reply;
}
