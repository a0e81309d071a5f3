import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest';
import { SpillError } from '../../src/storage/spill-error';
import { openSpillFile } from '../../src/storage/spill-file.lazy';
import { Bytes } from '../../src/support/bytes';
import { Random } from '../../src/support/random';

const disk = { descriptor: -1, trouble: '' };
const real = { openSync: fs.openSync, readSync: fs.readSync, writeSync: fs.writeSync };

const troubled = (move) => (descriptor, buffer, at, length, position) => {
  const trouble = descriptor === disk.descriptor ? disk.trouble : '';
  if (trouble === 'fails') throw new Error('EIO: i/o error, write');
  if (trouble === 'fails midway') disk.trouble = 'fails';
  if (trouble === 'does nothing') return length;
  return move(descriptor, buffer, at, trouble === '' ? length : Math.ceil(length / 2), position);
};

function openSync(path, flags, mode) {
  disk.descriptor = real.openSync(path, flags, mode);
  return disk.descriptor;
}

/** A module mock wouldn't reach source that an earlier test file has loaded. */
function useFunctions(functions) {
  Object.assign(fs, functions);
  syncBuiltinESMExports();
}

let dir: string;
beforeEach(() => {
  dir = fs.mkdtempSync(join(tmpdir(), 'respite-'));
  disk.trouble = '';
  useFunctions({ openSync, readSync: troubled(real.readSync), writeSync: troubled(real.writeSync) });
});
afterEach(() => {
  useFunctions(real);
  fs.rmSync(dir, { recursive: true });
});

function setUp(limit: number, seed = 1) {
  const file = openSpillFile(dir, limit);
  onTestFinished(() => file.close());
  const random = new Random(seed);
  const noise = Buffer.from(Int32Array.from({ length: 1 << 15 }, () => random.int32()).buffer);
  const records: { place: number; value: Bytes }[] = [];
  const write = (length: number) => {
    const start = random.below(noise.length - length);
    const value = new Bytes(noise, start, start + length);
    const place = file.write(value);
    if (place !== undefined) records.push({ place, value });
    return place !== undefined;
  };
  const isSound = ({ place, value }) => {
    const into = Buffer.alloc(value.length + 6);
    file.read(place, value.length, into, 3);
    return into.equals(Buffer.concat([Buffer.alloc(3), value.view(), Buffer.alloc(3)]));
  };
  const freeAny = () => {
    const [{ place, value }] = records.splice(random.below(records.length), 1);
    file.free(place, value.length);
  };
  return { file, random, records, write, isSound, freeAny };
}

const sizeOnDisk = () => fs.fstatSync(disk.descriptor).size;
const rounded = (length: number) => Math.max(16, Math.ceil(length / 16) * 16);

test.each([1, 2, 3])('keeps every record, within its limit, as sizes shift and the disk fails (seed %i)', (seed) => {
  const limit = 200_000;
  const { file, random, records, write, isSound, freeAny } = setUp(limit, seed);
  for (const largest of [200, 20_000, 40, 3000, 60_000, 500]) {
    for (let step = 0; step < 1500; step++) {
      const length = random.below(largest);
      disk.trouble = ['fails', 'fails midway', 'is slow'][random.below(30)] ?? '';
      try {
        while (!write(length)) {
          if (file.usedBytes + rounded(length) <= (limit * 7) / 8) expect.fail(`refused ${length} with room to spare`);
          freeAny();
        }
      } catch (error) {
        if (disk.trouble !== 'fails') throw error;
        expect(error).toEqual(new SpillError('I/o error', { cause: expect.any(Error) }));
      }
      disk.trouble = step % 10 === 0 ? 'is slow' : '';
      if (records.length > 0 && !isSound(records[random.below(records.length)])) expect.fail('read other bytes');
      if (records.length > 0 && random.below(4) === 0) freeAny();
    }
    expect(records.every(isSound)).toBe(true);
    expect(file.usedBytes).toBe(records.reduce((sum, { value }) => sum + rounded(value.length), 0));
    expect(sizeOnDisk()).toBeLessThanOrEqual(file.fileBytes);
    expect(file.fileBytes).toBeLessThanOrEqual(limit);
  }
  expect(file.memoryBytes).toBeLessThan(limit);
  while (records.length > 0) freeAny();
  expect([file.usedBytes, file.fileBytes, sizeOnDisk()]).toEqual([0, 0, 0]);
  expect(file.write(new Bytes(Buffer.alloc(limit)))).toBeDefined();
});

test('reuses a hole before it grows', () => {
  const { file, write, freeAny } = setUp(2 ** 40);
  for (let count = 0; count < 50; count++) write(16_400);
  for (let count = 0; count < 500; count++) {
    freeAny();
    write(16_400);
  }
  expect(file.fileBytes).toBe(50 * 16_400);
});

test('drains to a lowered limit, and fills a raised one', () => {
  const { file, records, write, isSound, freeAny } = setUp(100_000);
  while (write(1000));
  file.limit = 30_001;
  expect(write(1)).toBe(false);
  for (let count = 0; count < 1000; count++) while (!write(700)) freeAny();
  expect(sizeOnDisk()).toBeLessThanOrEqual(30_001);
  file.limit = 200_000;
  while (write(1000));
  expect(file.usedBytes).toBeGreaterThan(175_000);
  expect(records.every(isSound)).toBe(true);
  file.clear();
  expect([file.usedBytes, sizeOnDisk(), file.limit]).toEqual([0, 0, 200_000]);
});

test('notices any flipped bit', () => {
  const { records, write, isSound } = setUp(1000);
  write(45);
  const { value } = records[0];
  for (let bit = 0; bit < value.length * 8; bit++) {
    const damaged = Buffer.from(value.view());
    damaged[bit >> 3] ^= 1 << (bit & 7);
    fs.writeSync(disk.descriptor, damaged, 0, damaged.length, 0);
    expect(() => isSound(records[0])).toThrow('Wrong checksum');
  }
});

test("doesn't take the record that was there before for one that the disk lost", () => {
  const { records, write, isSound, freeAny } = setUp(1000);
  write(100);
  write(100);
  freeAny();
  disk.trouble = 'does nothing';
  write(100);
  disk.trouble = '';
  expect(isSound(records[0])).toBe(true);
  expect(() => isSound(records[1])).toThrow('Wrong checksum');
});

test('reports a read that fails, a file cut short, and a closed one', () => {
  const { file, records, write, isSound } = setUp(1000);
  write(100);
  disk.trouble = 'fails';
  expect(() => isSound(records[0])).toThrow(SpillError);
  disk.trouble = '';
  expect(isSound(records[0])).toBe(true);
  fs.ftruncateSync(disk.descriptor, 50);
  expect(() => isSound(records[0])).toThrow('Unexpected end of file');
  file.close();
  expect(() => isSound(records[0])).toThrow('The file is closed');
  expect(() => openSpillFile(join(dir, 'missing'), 1000)).toThrow('No such file or directory');
});

test.skipIf(process.platform === 'win32')('is private and nameless, and clears up after a crash', () => {
  fs.writeFileSync(join(dir, 'respite-01234567-89ab-cdef-0123-456789abcdef.spill'), '');
  fs.writeFileSync(join(dir, 'notes.spill'), '');
  const sharers = [setUp(1000, 1), setUp(1000, 2)];
  for (const { write } of sharers) write(500);
  expect(sharers.map(({ records, isSound }) => isSound(records[0]))).toEqual([true, true]);
  expect(fs.fstatSync(disk.descriptor).mode & 0o777).toBe(0o600);
  expect(fs.readdirSync(dir)).toEqual(['notes.spill']);
});
