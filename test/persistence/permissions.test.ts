import { chmodSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder, setUp } from '../support/server';

it.skipIf(process.platform === 'win32')('keeps a private dump private when it replaces it', async () => {
  const dir = scratchFolder();
  const dump = join(dir, 'dump.rdb');
  const { redis } = await setUp({ dir });
  await redis.save();
  chmodSync(dump, 0o600);
  await redis.save();
  expect(statSync(dump).mode & 0o777).toBe(0o600);
});
