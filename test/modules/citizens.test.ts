/** Takes a small and a large value of every module's type through the features that know nothing about modules. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { type Cluster, createCluster, createServer, type Server, type ServerSettings } from '../../src';
import { MAX_BYTES_AT_ONCE } from '../../src/persistence/rdb/write-queue';
import { Crc64 } from '../../src/rdb/crc64';
import { nextTurn } from '../../src/support/real-time';
import { embed } from '../support/embedded';
import { scratchFolder } from '../support/server';
import { CITIZENS, runAll, writesOf } from './citizens-data';

/** It must open for ever, so never regenerate it. Each key is named after its type, with the large values in database 1. */
const FIXTURE = join(__dirname, '../fixtures/module-types/dump.rdb');
/** A payload ends with its RDB version and its checksum. */
const VERSION_BYTES = 2;
const CHECKSUM_BYTES = 8;
const NO_SOCKET = { listen: false, seed: 1 };

async function figure(server: Server, name: string): Promise<number> {
  return Number(new RegExp(`^${name}:(\\d+)`, 'm').exec((await server.call('INFO', 'everything')) as string)?.[1]);
}

function untilZero(server: Server, name: string) {
  return vi.waitUntil(async () => (await figure(server, name)) === 0, { timeout: 30_000, interval: 2 });
}

/** As in Redis, DEBUG DIGEST sees nothing of most of these types, so the payload stands in. */
async function fingerprintOf(server: Server): Promise<unknown> {
  // A vector set has a digest, and loading it reorders each node's links.
  if ((await server.call('TYPE', 'k')) === 'vectorset') return server.call('DEBUG', 'DIGEST-VALUE', 'k');
  return createHash('sha1')
    .update((await server.callBuffer('DUMP', 'k')) as Buffer)
    .digest('hex');
}

function withChecksum(body: Buffer, version: Buffer): Buffer {
  const payload = Buffer.concat([body, version, Buffer.alloc(CHECKSUM_BYTES)]);
  const checksum = new Crc64();
  checksum.update(payload, 0, payload.length - CHECKSUM_BYTES);
  payload.writeBigUInt64LE(checksum.value, payload.length - CHECKSUM_BYTES);
  return payload;
}

/** Damages each of the first `head` bytes, where the headers are, and about `samples` of the rest. */
function* damagedCopies(payload: Buffer, { head, samples }: { head: number; samples: number }) {
  const body = payload.subarray(0, -VERSION_BYTES - CHECKSUM_BYTES);
  const version = payload.subarray(body.length, -CHECKSUM_BYTES);
  const stride = Math.ceil(body.length / samples);
  for (let at = 0, nth = 0; at < body.length; at += at < head ? 1 : stride, nth++) {
    if (nth % 2 === 1) yield { damage: `cut at ${at}`, bytes: withChecksum(body.subarray(0, at), version) };
    const bit = (nth * 3) % 8;
    const flipped = Buffer.from(body);
    flipped[at] ^= 1 << bit;
    yield { damage: `bit ${bit} of byte ${at}`, bytes: withChecksum(flipped, version) };
  }
}

let cluster: Cluster;
let released: Server;
beforeAll(async () => {
  cluster = await createCluster({ primaries: 2, replicas: 1, seed: 1 });
  released = await createServer({ ...NO_SOCKET, dump: FIXTURE });
  return () => Promise.all([cluster.close(), released.close()]);
});

describe.each(CITIZENS)('a $size $name', (citizen) => {
  const { type, size, spills, create, reads } = citizen;
  const writes = writesOf(citizen, 4);
  const change = (server: Server) => runAll(server, writes);
  const stateOf = async (server: Server) => [...(await runAll(server, reads)), await fingerprintOf(server)];

  async function start(settings: ServerSettings = {}) {
    const server = await embed({ ...NO_SOCKET, settings });
    await runAll(server, create);
    return server;
  }

  /** What a server that does nothing else answers, before and after the writes. */
  let reference: Promise<{ before: unknown[]; after: unknown[]; dump: Buffer }> | undefined;
  function states() {
    reference ??= start().then(async (server) => {
      const before = await stateOf(server);
      const dump = server.snapshot();
      await change(server);
      const after = await stateOf(server);
      expect(after.at(-1)).not.toEqual(before.at(-1));
      return { before, after, dump };
    });
    return reference;
  }

  it('changes apart from its forks, and they outlive it', async () => {
    const { before, after } = await states();
    const original = await start();
    const [changed, untouched] = [await original.fork(), await original.fork()];
    onTestFinished(async () => void (await Promise.all([changed.close(), untouched.close()])));
    await change(changed);
    expect(await stateOf(original)).toEqual(before);
    await change(original);
    expect(await stateOf(original)).toEqual(after);
    await original.close();
    expect([await stateOf(untouched), await stateOf(changed)]).toEqual([before, after]);
  });

  it('comes back from a snapshot, and then changes as it would have', async () => {
    const { before, after, dump } = await states();
    const server = await start();
    await change(server);
    await server.restore(dump);
    expect(await stateOf(server)).toEqual(before);
    await change(server);
    expect(await stateOf(server)).toEqual(after);
  });

  it('is saved as it was, though it is written to at every turn of the save', async () => {
    const dir = scratchFolder();
    const server = await start({ dir });
    // A save takes anything smaller in one step, and never shares its pages.
    if (size === 'large') expect(await server.call('MEMORY', 'USAGE', 'k')).toBeGreaterThan(MAX_BYTES_AT_ONCE);
    await server.call('BGSAVE');
    let nth = 0;
    for (; (await figure(server, 'rdb_bgsave_in_progress')) === 1; nth++) {
      await server.call(...(nth < 50 ? citizen.write(nth) : (['DEL', 'k'] as const)));
      await nextTurn();
    }
    expect(nth).toBeGreaterThan(0);
    const saved = await embed({ ...NO_SOCKET, dump: join(dir, 'dump.rdb') });
    expect(await stateOf(saved)).toEqual((await states()).before);
  });

  it('gives all its memory back when it is deleted, expires or is evicted, and is reported each time', async () => {
    const server = await start({ 'maxmemory-policy': 'allkeys-lru' });
    const events: unknown[][] = [];
    for (const name of ['deleted', 'expired', 'evicted'] as const) {
      server.on(name, (event) => events.push([name, event.key, event.type, event.value]));
    }
    // The first key and the first deadline allocate tables that stay.
    await runAll(server, [...reads, ['EXPIRE', 'k', '1'], ['DEL', 'k']]);
    const empty = await figure(server, 'used_memory');
    const removals = [
      () => server.call('DEL', 'k'),
      () => server.call('PEXPIRE', 'k', 5).then(() => server.clock.advance(6)),
      () => server.call('CONFIG', 'SET', 'maxmemory', 1),
    ];
    for (const remove of removals) {
      await runAll(server, [...create, ...writes, ...reads]);
      expect(await figure(server, 'used_memory')).toBeGreaterThan(empty);
      await remove();
      expect(await server.call('EXISTS', 'k')).toBe(0);
      expect(await figure(server, 'used_memory')).toBe(empty);
    }
    const value = events[1][3];
    expect(Object.keys(value as object).length).toBeGreaterThan(0);
    expect(events.slice(1)).toEqual(['deleted', 'expired', 'evicted'].map((name) => [name, 'k', type, value]));
  });

  it(`${spills ? 'moves to disk' : 'stays in memory'} when memory is full, and is read, saved and changed`, async () => {
    const { before, after } = await states();
    const server = await start({ dir: scratchFolder(), maxdisk: '16mb' });
    await server.call('CONFIG', 'SET', 'maxmemory', 1);
    expect(await server.call('TYPE', 'k')).toBe(type);
    expect(await figure(server, 'spilled_keys')).toBe(spills ? 1 : 0);
    expect(await stateOf(server)).toEqual(before);
    expect(await stateOf(await embed({ ...NO_SOCKET, dump: server.snapshot() }))).toEqual(before);
    await expect(server.call(...writes[1])).rejects.toThrow(/^OOM/);
    await server.call('CONFIG', 'SET', 'maxmemory', 0);
    await change(server);
    expect(await stateOf(server)).toEqual(after);
  });

  it('comes back from the log, and from a rewrite without a preamble that writes overlap', async () => {
    const { before, after } = await states();
    const server = await start({
      dir: scratchFolder(),
      appendonly: true,
      appendfsync: 'no',
      'aof-use-rdb-preamble': false,
    });
    await server.restart();
    expect(await stateOf(server)).toEqual(before);
    await runAll(server, [['BGREWRITEAOF'], ...writes]);
    await untilZero(server, 'aof_rewrite_in_progress');
    expect(await figure(server, 'aof_rewrites')).toBe(1);
    await server.restart();
    expect(await stateOf(server)).toEqual(after);
  });

  it('is read by a read-only script, and changed only by another', async () => {
    const { before, after, dump } = await states();
    const server = await embed({ ...NO_SOCKET, dump });
    const script = (how: string, command: string[]) =>
      server.call(how, 'return redis.call(unpack(ARGV))', 1, 'k', ...command);
    for (const [index, read] of reads.entries()) expect(await script('EVAL_RO', read)).toEqual(before[index]);
    await expect(script('EVAL_RO', writes[0])).rejects.toThrow(/Write commands are not allowed/);
    for (const write of writes) await script('EVAL', write);
    expect(await stateOf(server)).toEqual(after);
  });

  it('is kept under a pin that lacks its commands', async () => {
    const { before, dump } = await states();
    const pinned = await embed({ ...NO_SOCKET, dump, settings: { 'redis-version': '7.4' } });
    for (const command of [create[0], ...writes, ...reads]) {
      await expect(pinned.call(...command)).rejects.toThrow(/^ERR unknown command/);
    }
    expect(await pinned.call('TYPE', 'k')).toBe(type);
    const later = await embed({ ...NO_SOCKET, dump: pinned.snapshot(), settings: { 'redis-version': '8.0' } });
    expect(await stateOf(later)).toEqual(before);
  });

  it("moves with its slot, and survives its new primary's failover", async () => {
    const { before, after } = await states();
    await cluster.reset();
    const source = cluster.ownerOf('k');
    const [target] = cluster.primaries.filter((primary) => primary !== source);
    await runAll(source, create);
    await cluster.moveSlot(cluster.slotOf('k'), target);
    expect(await stateOf(target)).toEqual(before);
    await change(target);
    expect(await stateOf(await cluster.failover(target))).toEqual(after);
    for (const left of [source, ...cluster.replicasOf(source)]) expect(await left.call('DBSIZE')).toBe(0);
  });

  it('opens from the dump that the first release with these types wrote', async () => {
    const { before, after } = await states();
    await released.call('SELECT', size === 'small' ? 0 : 1);
    await released.call('RENAME', type, 'k');
    expect(await runAll(released, reads)).toEqual(before.slice(0, -1));
    await change(released);
    expect(await runAll(released, reads)).toEqual(after.slice(0, -1));
  });

  it('is refused or usable when its payload is damaged', async () => {
    const server = await start({ rdbcompression: false });
    const payload = (await server.callBuffer('DUMP', 'k')) as Buffer;
    const errorOf = (reply: Promise<unknown>) =>
      reply.then(
        () => '',
        ({ message }: Error) => message,
      );
    const extent = size === 'small' ? { head: 48, samples: 16 } : { head: 0, samples: 4 };
    for (const { damage, bytes } of damagedCopies(payload, extent)) {
      const refusal = await errorOf(server.call('RESTORE', 'k', 0, bytes, 'REPLACE'));
      if (refusal !== '' || damage.startsWith('cut')) {
        expect(refusal, damage).toMatch(/^ERR Bad data format/);
        continue;
      }
      for (const command of [...reads, ...writes, ...reads]) {
        expect(await errorOf(server.call(...command)), `${command[0]} after ${damage}`).not.toMatch(/internal error/);
      }
      const again = (await server.callBuffer('DUMP', 'k')) as Buffer;
      expect(await errorOf(server.call('RESTORE', 'k', 0, again, 'REPLACE')), `a reload after ${damage}`).toBe('');
    }
  });
});
