import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sameSlotSuffix } from '../../src/fetch/same-slot';
import { setUp } from '../support/server';

it('keeps any name in its slot, with a readable suffix', async () => {
  const { redis } = await setUp({ 'cluster-enabled': 'yes' });
  const byte = fc.oneof(fc.constantFrom(...Buffer.from('{}')), fc.nat(255));
  const property = fc.asyncProperty(fc.array(byte), async (bytes) => {
    const name = Buffer.from(bytes);
    const suffix = sameSlotSuffix(name, ':');
    expect(suffix).toMatch(/^:\w{3,6}$/);
    expect(await redis.cluster('KEYSLOT', Buffer.concat([name, Buffer.from(suffix)]))).toBe(
      await redis.cluster('KEYSLOT', name),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
