import { sleep } from '../support/real-time';
import { type RedisClient, routeTo } from './clients';
import { nativeStore } from './native';
import { scriptedStore } from './scripted.lazy';
import type { FetchOptions, Store } from './store';

export type Loader = (key: string) => string | Promise<string>;

type Step = (store: Store) => Promise<unknown>;

const FIRST_POLL_MS = 2;
const LONGEST_POLL_MS = 50;

/** Clients whose server lacks the CACHE commands. Asking every time would cost a round trip, and count as an error. */
const needScript = new WeakSet<RedisClient>();

/** Gives a key's value. If it has none, one caller among all of the server's clients runs its loader, and the rest wait. */
export async function fetchThrough(
  client: RedisClient,
  key: string,
  loader: Loader,
  options: FetchOptions = {},
): Promise<string> {
  checkOptions(options);
  const load = async (): Promise<string> => {
    const value = await loader(key);
    if (typeof value !== 'string') throw new TypeError(`the loader of "${key}" must give a string`);
    return value;
  };
  const onStore = storeFor(client, key, options);
  if (options.maxAge === 0) return textOf(await onStore((store) => store.peek())) ?? load();

  const [outcome, found] = await poll(() => onStore((store) => store.fetch()));
  if (outcome !== 'load') return found;
  let value: string;
  try {
    value = await load();
  } catch (error) {
    const old = textOf(await onStore((store) => store.fail(found)).catch(() => null));
    if (old === undefined) throw error;
    return old;
  }
  await onStore((store) => store.fill(found, value));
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

/** Any step may be the first to find the commands missing, since Redis can take over from Respite during a load. */
function storeFor(client: RedisClient, key: string, options: FetchOptions): (step: Step) => Promise<unknown> {
  const route = routeTo(client, key);
  let scripted: Store | undefined;
  return async (step) => {
    if (!needScript.has(client)) {
      try {
        return await step(nativeStore(route, options));
      } catch (error) {
        if (!/unknown command/i.test(String(error))) throw error;
        needScript.add(client);
      }
    }
    scripted ??= scriptedStore(route, options);
    return step(scripted);
  };
}

function textOf(reply: unknown): string | undefined {
  return reply === null ? undefined : String(reply);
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
