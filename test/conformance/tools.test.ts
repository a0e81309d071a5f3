import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { shrink } from '../../conformance/diff/shrink';
import { findDifference } from '../../conformance/diff/tester';
import { parseCases } from '../../conformance/format/case-file';
import { agree } from '../../conformance/format/leeway';
import { formatCommand, splitLine } from '../../conformance/format/quoting';
import { checkCase, recordFile } from '../../conformance/replay';
import { hasRedis, startRedis } from '../support/redis';

it('quotes any arguments so that they read back the same', () => {
  const bytes = fc.uint8Array().map((array) => Buffer.from(array).toString('latin1'));
  const argument = fc.oneof(bytes, fc.string(), fc.constant('"'.repeat(40)));
  const property = fc.property(fc.array(argument), (args) => {
    expect(splitLine(formatCommand(args))).toEqual({ args, directives: [] });
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it.each([
  ['> PING', 'f:1: a command before the first case'],
  ['=== a\n> PING @junk', 'f:2: unknown directive @junk'],
  ['=== a\n> ECHO "open', 'f:2: unbalanced quotes'],
  ['=== a\n> PING\n+PONG\n+PONG', 'f:4: a second reply to one command'],
  ['=== a\n> PING @later\n+PONG', 'f:3: a reply that nothing reads'],
])('says what is wrong with %j', (text, message) => {
  expect(() => parseCases(text, 'f')).toThrow(message);
});

it('lets only large integers drift', () => {
  expect(agree('[100, "a"]', '[95, "a"]', { within: 5 })).toBe(true);
  expect(agree('100', '94', { within: 5 })).toBe(false);
  expect(agree('-1', '-2', { within: 5 })).toBe(false);
  expect(agree('"100"', '"99"', { within: 5 })).toBe(false);
});

it('shrinks to the items that matter', async () => {
  const items = Array.from({ length: 100 }, (_, index) => index);
  const culprits = [3, 41, 99];
  expect(await shrink(items, async (rest) => culprits.every((item) => rest.includes(item)))).toEqual(culprits);
});

describe.skipIf(!hasRedis)('against a real Redis', () => {
  async function redis(...flags: string[]) {
    const server = await startRedis(flags);
    onTestFinished(() => server.close());
    return server;
  }

  it('records replies, and leaves cases from the docs alone', async () => {
    const server = await redis();
    const path = join(server.dir, 'cases.txt');
    const recorded = [
      '# A comment',
      '=== blocking',
      'b> BLPOP list 0 @blocks',
      '> RPUSH list x',
      '1',
      'b<',
      '["list", "x"]',
      '> SADD set b a',
      '2',
      '> SMEMBERS set @unordered',
      '["a", "b"]',
      'resp3: set["a", "b"]',
    ];
    const fromDocs = ['=== future @docs', '> FUTURE', '+OK'];
    writeFileSync(path, [...recorded.filter((line) => /^(#|=|b?[<>])/.test(line)), ...fromDocs].join('\n'));
    await recordFile(server, path);
    expect(readFileSync(path, 'latin1').split('\n')).toEqual([...recorded, ...fromDocs]);
  });

  it('reports a difference as a minimal case that the oracle passes and the subject fails', async () => {
    const [oracle, subject] = [await redis(), await redis('--rename-command', 'APPEND', '')];
    const report = await findDifference({ oracle, subject, seed: 1, commands: 2000, families: ['strings'] });
    const [found] = parseCases(report ?? '', 'report');
    expect(found.steps.map(({ args }) => args[0].toUpperCase())).toEqual(['APPEND']);
    expect(await checkCase(oracle, found, 2)).toEqual([]);
    expect(await checkCase(subject, found, 2)).toHaveLength(1);
  });

  it('reads the final state as well as the replies', async () => {
    // The strings family never sends PEXPIRETIME; only the state reader does.
    const [oracle, subject] = [await redis(), await redis('--rename-command', 'PEXPIRETIME', '')];
    expect(await findDifference({ oracle, subject, seed: 1, commands: 500, families: ['strings'] })).toContain(
      '> PEXPIRETIME',
    );
  });
});
