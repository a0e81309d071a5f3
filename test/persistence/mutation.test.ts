import { expect, it, vi } from 'vitest';
import { Crc64 } from '../../src/rdb/crc64';
import { RdbError } from '../../src/rdb/format';
import { RdbReader } from '../../src/rdb/reader';
import { Random } from '../../src/support/random';
import { everyType, sendAll } from '../support/data';
import { setUp } from '../support/server';

const MUTATIONS = Number(process.env.MUTATIONS ?? 4000);
const TELLING_BYTES = [0, 1, 0x3f, 0x40, 0x7f, 0x80, 0x81, 0xc0, 0xc3, 0xf0, 0xf4, 0xfe, 0xff];

function mutate(original: Buffer, random: Random): Buffer {
  const bytes = [...original];
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const byte = random.below(2) === 0 ? random.below(256) : TELLING_BYTES[random.below(TELLING_BYTES.length)];
    const [removed, added] = [
      [1, [byte]],
      [1, [byte]],
      [0, [byte]],
      [1 + random.below(8), []],
    ][random.below(4)];
    bytes.splice(random.below(bytes.length), removed, ...added);
  }
  return Buffer.from(bytes);
}

/** So that the damage gets past the checksum. */
function sealed(body: Buffer): Buffer {
  const bytes = Buffer.concat([body, Buffer.from([12, 0]), Buffer.alloc(8)]);
  const crc = new Crc64();
  crc.update(bytes, 0, bytes.length - 8);
  bytes.writeBigUInt64LE(crc.value, bytes.length - 8);
  return bytes;
}

async function setUpSmallValues() {
  const { server, redis } = await setUp({ rdbchecksum: 'no', 'enable-debug-command': 'yes' });
  await sendAll(server, [
    ...everyType().filter((words) => !words.some((word) => word.endsWith('700'))),
    ['HSET', 'timed', 'a', '1', 'b', '2'],
    ['HEXPIRE', 'timed', '999', 'FIELDS', '1', 'a'],
  ]);
  return { server, redis, bugs: vi.spyOn(server.engine.log, 'error') };
}

it('refuses a mutated payload, or makes a value that works', { timeout: 600_000 }, async () => {
  const { redis, bugs } = await setUpSmallValues();
  const random = new Random(1);
  const payloads = await Promise.all((await redis.keys('*')).map((key) => redis.dumpBuffer(key)));
  for (let round = 0; round < MUTATIONS; round++) {
    const payload = sealed(mutate(payloads[round % payloads.length].subarray(0, -10), random));
    const outcome = await redis.restore('k', 0, payload, 'REPLACE').catch((error) => error.message);
    expect(outcome).toBeOneOf(['OK', 'ERR Bad data format']);
    if (outcome === 'OK')
      await redis.pipeline().call('DEBUG', 'DIGEST-VALUE', 'k').dump('k').call('XINFO', 'STREAM', 'k', 'FULL').exec();
  }
  expect(bugs).not.toHaveBeenCalled();
});

it('refuses a mutated dump, or loads data that saves again', { timeout: 600_000 }, async () => {
  const { server } = await setUpSmallValues();
  const { dataset } = server.services.persistence;
  const dump = dataset.toBuffer();
  const random = new Random(2);
  let refused = 0;
  for (let round = 0; round < MUTATIONS; round++) {
    const mutated = mutate(dump, random);
    try {
      dataset.replace((read) => read(new RdbReader(mutated)));
    } catch (error) {
      expect(error).toBeInstanceOf(RdbError);
      expect(error.cause).not.toBeInstanceOf(TypeError);
      refused++;
      continue;
    }
    if (round % 8 === 0) dataset.replace((read) => read(new RdbReader(dataset.toBuffer())));
  }
  expect(refused).toBeGreaterThan(MUTATIONS / 2);
});
