import type { Client } from '../engine/client';
import { memoryOfClient } from '../engine/describe-client';
import type { Engine } from '../engine/engine';

/** Redis's floor, so that a careless setting doesn't shut everyone out. */
const LEAST_CLIENT_MEMORY = 128 * 1024;

/** `timeout`. It spares those who are expected to be silent. */
export function closeIdleClients({ clients, clock, config }: Engine): void {
  const timeout = config.get('timeout') * 1000;
  if (timeout === 0) return;
  for (const client of clients.values()) {
    const mayBeSilent = client.role !== 'normal' || client.suspended || client.subscriptions > 0;
    if (!mayBeSilent && clock.now - client.activeAt > timeout) client.hangUp();
  }
}

/** `maxmemory-clients`. The largest go first. */
export function evictLargeClients({ clients, config, log, stats }: Engine): void {
  const setting = config.get('maxmemory-clients');
  const limit = 'bytes' in setting ? setting.bytes : (config.get('maxmemory') * setting.percent) / 100;
  if (limit === 0) return;
  const sized = [...clients.values()].filter(isEvictable).map((client) => ({ client, bytes: memoryOfClient(client) }));
  let total = sized.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const { client, bytes } of sized.sort((a, b) => b.bytes - a.bytes)) {
    if (total <= Math.max(limit, LEAST_CLIENT_MEMORY)) return;
    log.warn({ client: client.link.address }, 'Closing a client to keep within maxmemory-clients');
    stats.evictedClients++;
    total -= bytes;
    client.hangUp();
  }
}

function isEvictable({ role, isNeverEvicted }: Client): boolean {
  return !isNeverEvicted && role !== 'replica' && role !== 'primary';
}
