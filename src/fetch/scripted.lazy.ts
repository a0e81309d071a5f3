import { createHash, randomUUID } from 'node:crypto';
import type { Route } from './clients';
import { sameSlotSuffix } from './same-slot';
import { SCRIPT } from './script';
import { DEFAULT_LEASE_MS, type FetchOptions, type Store } from './store';

const SCRIPT_SHA = createHash('sha1').update(SCRIPT).digest('hex');

/** Read-through by a script. */
export function scriptedStore({ name, evaluate }: Route, { maxAge, idle, stale, lease }: FetchOptions): Store {
  const suffix = sameSlotSuffix(name, ':respite-fetch:');
  const run = async (...args: string[]): Promise<unknown> => {
    try {
      return await evaluate('evalsha', SCRIPT_SHA, suffix, args);
    } catch (error) {
      if (!String(error).includes('NOSCRIPT')) throw error;
      return evaluate('eval', SCRIPT, suffix, args);
    }
  };
  return {
    peek: () => run('peek'),
    fetch: () => run('fetch', randomUUID(), String(lease || DEFAULT_LEASE_MS)),
    fill: (token, value) => run('fill', token, value, ...[maxAge, idle, stale].map((span) => String(span ?? 0))),
    fail: (token) => run('fail', token),
  };
}
