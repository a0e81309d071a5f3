import { expect, test } from 'vitest';
import { NO_ENTRY } from '../../src/storage/column';
import { EntryTable } from '../../src/storage/entry-table';
import { Bytes } from '../../src/support/bytes';
import { Random } from '../../src/support/random';

/** Either side of where a block leaves the slabs, and of where a length outgrows its field. */
const EDGES = [0, 32_764, 32_765, 32_767, 32_768, 65_535, 65_536];

function walk(table: EntryTable): number[] {
  const ids: number[] = [];
  for (let id = table.after(NO_ENTRY); id !== NO_ENTRY; id = table.after(id)) ids.push(id);
  return ids;
}

test.each([1, 2, 3])('entries keep their fields through every kind of change (seed %i)', (seed) => {
  const random = new Random(seed);
  const length = () => (random.below(12) === 0 ? EDGES[random.below(EDGES.length)] : random.below(300));
  const text = () => ''.padEnd(length(), `${random.int32()}\xff`);
  const table = new EntryTable();
  const model = new Map<number, { key: string; value: string; tag: number; accessedAt: number }>();

  for (let step = 0; step < 4000; step++) {
    const id = 1 + random.below(200);
    const entry = model.get(id);
    const action = random.below(4);
    if (entry === undefined) {
      const fresh = { key: text(), value: '', tag: random.below(1024), accessedAt: random.below(2 ** 44) };
      const created = table.create(Bytes.of(fresh.key), length(), 7, fresh.tag);
      table.setAccessedAt(created, fresh.accessedAt);
      model.set(created, fresh);
    } else if (action === 0) {
      entry.value = text();
      table.setValue(id, Bytes.of(entry.value));
    } else if (action === 1) {
      entry.value += '\0'.repeat(length());
      table.growValue(id, entry.value.length);
    } else if (action === 2) {
      Object.assign(entry, { key: text(), tag: random.below(1024) });
      table.rename(id, Bytes.of(entry.key), entry.tag);
    } else {
      table.remove(id);
      model.delete(id);
    }
    table.compact();
    if (step % 500 !== 499) continue;
    const read = (id: number) => ({
      key: table.key(id, Bytes.empty()).toString(),
      value: table.value(id, Bytes.empty()).toString(),
      tag: table.tag(id),
      accessedAt: table.accessedAt(id),
    });
    expect(walk(table).map((id) => [id, read(id)])).toEqual([...model].sort(([a], [b]) => a - b));
    expect(table.usedBytes).toBe(walk(table).reduce((sum, id) => sum + table.bytesOf(id), 0));
  }
});

test('a walk passes over pages that were given back', () => {
  const table = new EntryTable();
  const ids = Array.from({ length: 20_000 }, (_, n) => table.create(Bytes.of(`${n}`), 0, 1, 0));
  const kept = [4095, 12_288, 20_000];
  for (const id of ids) if (!kept.includes(id)) table.remove(id);
  table.trim();
  expect(walk(table)).toEqual(kept);
});

test('a value that grows a little at a time is seldom copied', () => {
  const table = new EntryTable();
  const id = table.create(Bytes.of('log'), 0, 1, 0);
  const blockSizes = new Set<number>();
  for (let length = 100; length < 4_000_000; length += 100) {
    table.growValue(id, length);
    blockSizes.add(table.bytesOf(id));
  }
  expect(blockSizes.size).toBeLessThan(25);
});
