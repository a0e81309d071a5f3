import { sleep } from '../support/real-time';

/** In milliseconds. */
export interface FetchOptions {
  /** By default the value is kept for ever. With 0, it isn't stored at all. */
  readonly maxAge?: number;
  /** It also expires once it has gone unused for this long. */
  readonly idle?: number;
  /** For this long after `maxAge`, the old value is served while one caller loads, and if the loader fails. */
  readonly stale?: number;
  /** How long the loader has before the job passes to another caller. By default, ten seconds. */
  readonly lease?: number;
}

export type Loader = (key: string) => string | Promise<string>;

/** An ioredis client or an embedded server; or a node-redis client. */
type RedisClient =
  { call(command: string, ...args: string[]): Promise<unknown> } | { sendCommand(words: string[]): Promise<unknown> };

type Send = (command: string, ...args: string[]) => Promise<unknown>;

const FIRST_POLL_MS = 2;
const LONGEST_POLL_MS = 50;

/** Gives a key's value. If it has none, one caller among all of the server's clients runs its loader, and the rest wait. */
export async function fetchThrough(
  client: RedisClient,
  key: string,
  loader: Loader,
  options: FetchOptions = {},
): Promise<string> {
  checkOptions(options);
  const { maxAge, idle, stale, lease } = options;
  const send = senderFor(client, key);
  const load = async (): Promise<string> => {
    const value = await loader(key);
    if (typeof value !== 'string') throw new TypeError(`the loader of "${key}" must give a string`);
    return value;
  };
  if (maxAge === 0) return textOf(await send('CACHE.PEEK')) ?? load();

  const [outcome, found] = await poll(() => send('CACHE.FETCH', 'NOWAIT', ...wordsFor({ LEASE: lease })));
  if (outcome !== 'load') return found;
  let value: string;
  try {
    value = await load();
  } catch (error) {
    const old = textOf(await send('CACHE.FAIL', found).catch(() => null));
    if (old === undefined) throw error;
    return old;
  }
  await send('CACHE.FILL', found, value, ...wordsFor({ MAXAGE: maxAge, IDLE: idle, STALE: stale }));
  return value;
}

/** Blocking would hold up all else on the caller's connection, perhaps the very loader that is being waited for. */
async function poll(ask: () => Promise<unknown>): Promise<string[]> {
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 2, LONGEST_POLL_MS)) {
    const reply = await ask();
    if (Array.isArray(reply)) return reply.map(String);
    await sleep(pause);
  }
}

/** Sends commands whose first argument is the key. Clients add their `keyPrefix` only to the commands they know. */
function senderFor(client: RedisClient, key: string): Send {
  const { options } = client as { options?: { keyPrefix?: string } };
  const name = `${options?.keyPrefix ?? ''}${key}`;
  if ('call' in client) return (command, ...args) => client.call(command, name, ...args);
  return (command, ...args) => client.sendCommand([command, name, ...args]);
}

function textOf(reply: unknown): string | undefined {
  return reply === null ? undefined : String(reply);
}

function wordsFor(options: Record<string, number | undefined>): string[] {
  return Object.entries(options).flatMap(([name, span]) => (span ? [name, String(span)] : []));
}

/** Before the loader runs, rather than when its value is refused. */
function checkOptions(options: FetchOptions): void {
  for (const [name, span] of Object.entries(options)) {
    if (!['maxAge', 'idle', 'stale', 'lease'].includes(name)) throw new TypeError(`unknown option "${name}"`);
    if (span !== undefined && !(Number.isSafeInteger(span) && span >= 0)) {
      throw new RangeError(`${name} must be a whole number of milliseconds, 0 or more`);
    }
  }
  if (options.stale && options.maxAge === undefined) throw new TypeError('stale needs maxAge');
}
