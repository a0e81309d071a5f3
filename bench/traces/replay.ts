import { type Server, withServer } from '../harness/server';
import type { Program } from '../harness/suite';
import { valueSizeOf } from './trace';

/** In percent. */
export interface HitRatios {
  readonly byCount: number;
  readonly byBytes: number;
}

/** Through a server that holds `keys` keys. */
export function replayWithinKeys(
  program: Program,
  policy: string,
  trace: Int32Array,
  keys: number,
): Promise<HitRatios> {
  return withServer(program, ['--maxmemory-policy', policy, '--maxkeys', String(keys)], (server) =>
    replay(server, policy, trace, () => 1),
  );
}

/** With values of mixed sizes, through a server that may use `bytes` more than it does when empty. */
export function replayWithinBytes(
  program: Program,
  policy: string,
  trace: Int32Array,
  bytes: number,
): Promise<HitRatios> {
  return withServer(program, ['--maxmemory-policy', policy], async (server) => {
    const limit = (await server.info('memory', 'used_memory')) + bytes;
    await server.connection.call('CONFIG', 'SET', 'maxmemory', String(limit));
    return replay(server, policy, trace, valueSizeOf);
  });
}

/** SET NX is one access: a use if the key is there, and an insertion if not. */
async function replay(
  server: Server,
  policy: string,
  trace: Int32Array,
  sizeOf: (key: number) => number,
): Promise<HitRatios> {
  const options = policy.startsWith('volatile-') ? ['NX', 'EX', '86400'] : ['NX'];
  let answered = 0;
  let bytes = 0;
  let hits = 0;
  let hitBytes = 0;
  await server.connection.load(
    trace.length,
    (at) => ['SET', String(trace[at]), 'x'.repeat(sizeOf(trace[at])), ...options],
    (reply) => {
      const size = sizeOf(trace[answered++]);
      bytes += size;
      if (reply !== null) return;
      hits++;
      hitBytes += size;
    },
  );
  return { byCount: (100 * hits) / trace.length, byBytes: (100 * hitBytes) / bytes };
}
