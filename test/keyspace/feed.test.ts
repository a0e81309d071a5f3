import { expect, it } from 'vitest';
import { digestEntry } from '../../src/commands/debug/digest';
import { dumpValue } from '../../src/persistence/rdb/payload';
import { everyType, sendAll } from '../support/data';
import { eventually, untilLinked } from '../support/links';
import { command, connect, setUp } from '../support/server';
import { drawTroubledBatches } from '../support/troubled-writes';

const DEBUG = { 'enable-debug-command': 'yes' };

const byDump = ({ type, deadline, value }) => `${type.name} ${deadline} ${dumpValue(value).toString()}`;
/** A stream's dump says when each consumer was last seen, which a read that finds nothing moves and is no change. */
const byContents = (entry) =>
  entry.type.name === 'stream' ? `${entry.deadline} ${digestEntry(entry)}` : byDump(entry);

/** Keeps a copy of the keyspace, and reads a key only when the feed names it. */
function mirror({ engine: { keyspace } }, describeEntry = byDump) {
  const copies = keyspace.databases.map(() => new Map());
  const faults = [];
  const events = new Set();
  const awaited = new Map();
  const read = (db, key) => {
    const entry = keyspace.databases[db].peekEvenOverdue(key);
    return entry && describeEntry(entry);
  };
  keyspace.store.feed.subscribe({
    created(db, key) {
      if (copies[db].has(`${key}`)) faults.push(`${key} was created twice`);
      awaited.set(`${db} ${key}`, read(db, key));
    },
    changed(db, key, event) {
      events.add(event);
      const now = read(db, key);
      const atCreation = awaited.get(`${db} ${key}`);
      if (awaited.delete(`${db} ${key}`)) {
        if (atCreation !== now) faults.push(`${key} was not whole when it was created, before ${event}`);
      } else if (now !== undefined && !copies[db].has(`${key}`)) {
        faults.push(`${key} was never created, before ${event}`);
      }
      if (now === undefined) copies[db].delete(`${key}`);
      else copies[db].set(`${key}`, now);
    },
    willReplace(dbs, how) {
      if (how === 'swap') [copies[dbs[0]], copies[dbs[1]]] = [copies[dbs[1]], copies[dbs[0]]];
      else for (const db of dbs) copies[db].clear();
    },
  });
  const check = (after) => {
    const actual = keyspace.databases.map(
      (db) => new Map([...db.walk.all()].map((entry) => [`${entry.key}`, describeEntry(entry)])),
    );
    expect([...faults, ...awaited.keys()], after).toEqual([]);
    expect(copies, after).toEqual(actual);
  };
  return { check, events };
}

it.each([1, 2])(
  'lets a listener mirror random writes, reloads, flushes and swaps (seed %i)',
  async (seed) => {
    const { server, clock } = await setUp({ ...DEBUG, 'default-ttl': seed === 2 ? 100_000 : 0 });
    const { check, events } = mirror(server, byContents);
    const upheavals = ['DEBUG RELOAD', 'SWAPDB 0 1', 'DEBUG RELOAD NOFLUSH MERGE', 'SWAPDB 1 0', 'FLUSHDB'];
    for (const [round, batch] of (await drawTroubledBatches(seed, 30)).entries()) {
      await sendAll(server, batch);
      check(batch.map(([name]) => name).join(' '));
      clock.advance(3);
      const upheaval = upheavals[round % upheavals.length];
      await sendAll(server, [upheaval.split(' ')]);
      check(upheaval);
    }
    expect([...events]).toContain('loaded');
  },
  60_000,
);

it('tells listeners of the changes that no client hears of', async () => {
  const { server, clock, redis } = await setUp();
  const { check, events } = mirror(server);
  const lines = [
    ...['PFADD sketch a', 'PFCOUNT sketch', 'PFDEBUG TODENSE sketch', 'SETBIT bits 9 1', 'APPEND text a'],
    ...['BITFIELD padded OVERFLOW FAIL INCRBY u2 100 9', 'RENAME bits text', 'COPY text padded REPLACE'],
    ...['XADD s 1-1 f v', 'XGROUP CREATE s g 0', 'XREADGROUP GROUP g c STREAMS s >', 'XACK s g 1-1'],
    ...['CACHE.SET idle v IDLE 1000', 'GET idle'],
  ];
  for (const line of lines) {
    await command(redis)(line);
    check(line);
    clock.advance(1);
  }
  expect([...events]).toEqual(expect.arrayContaining(['edited', 'replaced', 'retimed']));
});

it("announces the keys of a replica's sync", async () => {
  const { server: primary } = await setUp();
  await sendAll(primary, everyType());
  const { server, redis } = await setUp();
  const { check, events } = mirror(server);
  await redis.replicaof('127.0.0.1', primary.port);
  await untilLinked(redis);
  check('the sync');
  expect([...events]).toEqual(['loaded']);
});

it('neither notifies clients of a load nor counts it as a change', async () => {
  const { server, redis } = await setUp({ ...DEBUG, 'notify-keyspace-events': 'EAn' });
  await redis.hset('hash', 'f', 'v');
  const subscriber = connect(server);
  const heard = [];
  subscriber.on('pmessage', (_pattern, channel, key) => heard.push(`${channel} ${key}`));
  await subscriber.psubscribe('*');
  const { feed } = server.engine.keyspace.store;
  const before = feed.changes + feed.housekeeping;
  await command(redis)('DEBUG RELOAD NOFLUSH MERGE');
  expect(feed.changes + feed.housekeeping).toBe(before);
  await redis.set('last', 'v');
  await eventually(() => expect(heard).toEqual(['__keyevent@0__:new last', '__keyevent@0__:set last']));
});
