import type { Client } from '../engine/client';
import { footprintOf } from '../engine/describe-client';
import type { Engine } from '../engine/engine';

export type ClientLimitParts = Pick<
  Engine,
  'clients' | 'clock' | 'conditions' | 'config' | 'log' | 'pubSub' | 'stats' | 'watches'
>;

/** Redis's floor, so that a careless setting doesn't shut everyone out. */
const LEAST_CLIENT_MEMORY = 128 * 1024;

/** Enforces `timeout`, except on clients that are expected to be silent. */
export function closeIdleClients({ clients, clock, config }: ClientLimitParts): void {
  const timeout = config.get('timeout') * 1000;
  if (timeout === 0) return;
  for (const client of clients.values()) {
    const mayBeSilent = client.role !== 'normal' || client.suspended || client.subscriptions > 0;
    if (!mayBeSilent && clock.now - client.activeAt > timeout) client.hangUp();
  }
}

/** Enforces `maxmemory-clients`, closing the largest clients first. */
export function evictLargeClients(engine: ClientLimitParts): void {
  const limit = clientMemoryLimit(engine);
  if (limit === 0) return;
  const sized = measureClients(engine);
  let total = sumOf(sized);
  if (total <= limit) return;
  for (const [client, bytes] of sized.sort(([, a], [, b]) => b - a)) {
    engine.log.warn({ client: client.link.address }, 'Closing a client to keep within maxmemory-clients');
    engine.stats.evictedClients++;
    client.hangUp();
    total -= bytes;
    if (total <= limit) return;
  }
}

/** Enforces `maxmemory-clients` between sweeps. It keeps a running total, and measures everyone only when that is too high. */
export class ClientMemoryMeter {
  private counted = new WeakMap<Client, number>();
  /** It may be too high, since clients shrink and leave unobserved. */
  private total = 0;
  private isOn = false;

  constructor(private readonly engine: ClientLimitParts) {
    engine.config.watch('maxmemory-clients', (setting) => {
      this.isOn = ('bytes' in setting ? setting.bytes : setting.percent) > 0;
      this.total = Number.POSITIVE_INFINITY;
    });
  }

  /** Call between commands, for a client that may have grown. Any client may be evicted. */
  observe(client: Client): void {
    const { engine } = this;
    if (!this.isOn) return;
    const bytes = isEvictable(client) ? footprintOf(engine, client) : 0;
    this.total += bytes - (this.counted.get(client) ?? 0);
    this.counted.set(client, bytes);
    const limit = clientMemoryLimit(engine);
    if (limit === 0 || this.total <= limit || engine.conditions.isBusy) return;
    evictLargeClients(engine);
    const sized = measureClients(engine);
    this.counted = new WeakMap(sized);
    this.total = sumOf(sized);
  }
}

/** 0 for none. */
function clientMemoryLimit({ config }: ClientLimitParts): number {
  const setting = config.get('maxmemory-clients');
  const limit = 'bytes' in setting ? setting.bytes : (config.get('maxmemory') * setting.percent) / 100;
  return limit === 0 ? 0 : Math.max(limit, LEAST_CLIENT_MEMORY);
}

function measureClients(engine: ClientLimitParts): [Client, number][] {
  return [...engine.clients.values()].filter(isEvictable).map((client) => [client, footprintOf(engine, client)]);
}

function sumOf(sized: readonly [Client, number][]): number {
  return sized.reduce((sum, [, bytes]) => sum + bytes, 0);
}

function isEvictable({ role, isNeverEvicted }: Client): boolean {
  return !isNeverEvicted && role !== 'replica' && role !== 'primary';
}
