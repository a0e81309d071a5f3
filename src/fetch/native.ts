import type { Route } from './clients';
import type { FetchOptions, Store } from './store';

/** Read-through by Respite's own commands. */
export function nativeStore({ send, hasManyConnections }: Route, { maxAge, idle, stale, lease }: FetchOptions): Store {
  return {
    peek: () => send('CACHE.PEEK'),
    fetch: () =>
      send('CACHE.FETCH', 'NOWAIT', ...wordsFor({ LEASE: lease }), ...(hasManyConnections ? ['DETACHED'] : [])),
    fill: (token, value) => send('CACHE.FILL', token, value, ...wordsFor({ MAXAGE: maxAge, IDLE: idle, STALE: stale })),
    fail: (token) => send('CACHE.FAIL', token),
  };
}

function wordsFor(options: Record<string, number | undefined>): string[] {
  return Object.entries(options).flatMap(([name, span]) => (span ? [name, String(span)] : []));
}
