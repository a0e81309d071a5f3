import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { family } from '../../src/commands/framework/family';
import { keyAt } from '../../src/engine/key-specs';
import { FieldReader, FieldWriter, MODULE_LAYOUT } from '../../src/rdb/module-data';
import { FIRST } from '../../src/storage/packed';
import { Collection, type CollectionType } from '../../src/types/collection';
import { untilInfo } from '../support/data';
import { command, connect, scratchFolder, startServer } from '../support/server';

class Note extends Collection {
  readonly encoding = 'raw';

  get size() {
    return this.packed.count;
  }

  get text() {
    return this.packed.read(FIRST);
  }
}

const NOTE: CollectionType<Note> = {
  name: 'note-TYPE',
  digestCode: 5,
  mayBeEmpty: false,
  open: (...parts) => new Note(...parts),
  digest: (note, fingerprint) => void fingerprint.chain(note.text),
  toPlain: (note) => note.text.toUtf8(),
  rdb: {
    layouts: [],
    layoutOf: () => MODULE_LAYOUT,
    read(reader, _version, note) {
      const fields = new FieldReader(reader);
      note.packed.insert(FIRST, fields.string());
      fields.end();
    },
    *write(writer, note) {
      const fields = new FieldWriter(writer, { name: NOTE.name, version: 3 });
      fields.string(note.text);
      fields.end();
      yield;
    },
  },
};

const SPEC = { keys: [keyAt(1, 'RW')], since: '8.0.0', syntax: '', summary: '' };
const commands = family('generic', [
  {
    ...SPEC,
    name: 'note.set',
    arity: 3,
    flags: ['write'],
    run({ args, db, environment, reply }) {
      const [key, text] = args.rest();
      const note = environment.create(NOTE);
      note.packed.insert(FIRST, text);
      db.commit(key, note, 'set');
      reply.ok();
    },
  },
  {
    ...SPEC,
    name: 'note.get',
    arity: 2,
    flags: ['readonly'],
    run: ({ args, db, reply }) => reply.bulk(db.read(args.next(), NOTE)?.text),
  },
]);

async function setUpWithNotes(dir: string, settings = {}) {
  const load = vi.fn(() => NOTE);
  const modules = [{ name: 'notes', version: 10203, families: [commands], types: { [NOTE.name]: load } }];
  const server = await startServer({ dir, ...settings }, { modules });
  onTestFinished(() => server.close());
  const redis = connect(server);
  return { load, redis, call: command(redis) };
}

it("makes a module's type a full citizen, from its descriptor alone", async () => {
  const dir = scratchFolder();
  const { load, redis, call } = await setUpWithNotes(dir);
  expect(await call('MODULE LIST')).toEqual([['name', 'notes', 'ver', 10203, 'path', '', 'args', []]]);
  for (const line of ['NOTE.SET a hello', 'COPY a b', 'RENAME b c', 'SAVE']) await call(line);
  expect([await call('TYPE c'), await call('NOTE.GET c')]).toEqual(['note-TYPE', 'hello']);
  await expect(call('HGET c f')).rejects.toThrow(/^WRONGTYPE/);
  expect(load).not.toHaveBeenCalled();
  await redis.restore('d', 0, await redis.dumpBuffer('c'));
  expect(await call('NOTE.GET d')).toBe('hello');
  expect(await (await setUpWithNotes(dir)).call('NOTE.GET c')).toBe('hello');
});

it('rebuilds a type that has no commands of its own with RESTORE', async () => {
  const dir = scratchFolder();
  const settings = { appendonly: 'yes', 'aof-use-rdb-preamble': 'no', 'enable-debug-command': 'yes' };
  const { redis, call } = await setUpWithNotes(dir, settings);
  for (const line of ['NOTE.SET a hello', 'BGREWRITEAOF']) await call(line);
  await untilInfo(redis, 'aof_rewrite_in_progress:0', 'aof_rewrites:1');
  await call('DEBUG LOADAOF');
  expect(await call('NOTE.GET a')).toBe('hello');
});

it('refuses by key and name the data that no module claims', async () => {
  const dir = scratchFolder();
  const { call } = await setUpWithNotes(dir);
  for (const line of ['NOTE.SET a hello', 'SAVE']) await call(line);
  const failure = await startServer({ dir }).catch((error) => error.message);
  expect(failure).toContain(join(dir, 'dump.rdb'));
  expect(failure).toMatch(/key "a": module data \(note-TYPE\) is not supported$/);
});
