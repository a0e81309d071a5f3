import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, onTestFinished } from 'vitest';
import { infoOf } from './links';
import { setUp } from './server';

export const KB = 1024;
export const SMALL = { maxmemory: 256 * KB, maxdisk: '16mb', 'enable-debug-command': 'yes' };

/** For one test: knows the spill files that are open, and makes them 'full' or 'damaged' while `trouble` says so. */
export function watchDisk() {
  const disk = { files: new Map<number, string>(), trouble: '' };
  const { openSync, closeSync, writeSync, readSync } = fs;
  const install = (calls) => {
    Object.assign(fs, calls);
    syncBuiltinESMExports();
  };
  install({
    openSync(path, ...rest) {
      const descriptor = openSync(path, ...rest);
      if (String(path).endsWith('.spill')) disk.files.set(descriptor, path);
      return descriptor;
    },
    closeSync(descriptor) {
      disk.files.delete(descriptor);
      closeSync(descriptor);
    },
    writeSync(descriptor, ...rest) {
      if (disk.files.has(descriptor) && disk.trouble === 'full') throw new Error('ENOSPC: no space left on device');
      return writeSync(descriptor, ...rest);
    },
    readSync(descriptor, buffer, ...rest) {
      const count = readSync(descriptor, buffer, ...rest);
      if (disk.files.has(descriptor) && disk.trouble === 'damaged') buffer[rest[0]] ^= 1;
      return count;
    },
  });
  onTestFinished(() => install({ openSync, closeSync, writeSync, readSync }));
  return disk;
}

export const valueAt = (index: number) => `${index}:`.padEnd(8 * KB, String(index));
export const keysUpTo = (count: number) => Array.from({ length: count }, (_, index) => `k${index}`);
export const figure = async (redis, name: string) => Number((await infoOf(redis))[name]);

export async function fill(redis, count = 100) {
  await Promise.all(keysUpTo(count).map((key, index) => redis.set(key, valueAt(index))));
}

export async function filled(settings = {}, count = 100) {
  const parts = await setUp({ ...SMALL, ...settings });
  await fill(parts.redis, count);
  return parts;
}

export async function expectAll(redis, count = 100) {
  const values = await redis.mget(keysUpTo(count));
  expect(values.filter((value, index) => value !== valueAt(index)).length).toBe(0);
}

/** The most memory that the server used, as seen whenever it stored a value. */
export function watchPeak({ engine: { keyspace } }) {
  const seen = { peak: 0 };
  const { entries } = keyspace.store;
  const setValue = entries.setValue.bind(entries);
  entries.setValue = (id, value) => {
    setValue(id, value);
    seen.peak = Math.max(seen.peak, keyspace.usedMemory);
  };
  return seen;
}
