import { expect, it } from 'vitest';
import { Random } from '../../../src/support/random';
import { eventually, follow } from '../../support/links';
import { command, connect, setUp, startServer } from '../../support/server';

function distance(a: string, b: string): number {
  if (a === '' || b === '') return a.length + b.length;
  if (a[0] === b[0]) return distance(a.slice(1), b.slice(1));
  return 1 + Math.min(distance(a.slice(1), b), distance(a, b.slice(1)), distance(a.slice(1), b.slice(1)));
}

/** Reads the text until no start of the prefix is near it. What was read must be near, or if that is all, some start of it. */
function completes(text: string, prefix: string, edits: number): boolean {
  const startsOf = (word: string) => [...word].map((_, at) => word.slice(0, at + 1));
  const isNear = (start: string) => distance(start, prefix) <= edits;
  if (edits === 0) return text.startsWith(prefix);
  const read = startsOf(text).filter((start) => startsOf(prefix).some((other) => distance(start, other) <= edits));
  return read.length === text.length ? read.some(isNear) : isNear(read[read.length - 1]);
}

it('completes a prefix as a scan of every suggestion would, before and after a reload', async () => {
  const { redis } = await setUp({ 'enable-debug-command': 'yes' });
  const random = new Random(1);
  const word = (most: number) =>
    Array.from({ length: 1 + random.below(most) }, () => 'abBéÉ'[random.below(5)]).join('');
  const model = new Set<string>();
  const writes = Array.from({ length: 600 }, () => {
    const text = word(5);
    if (random.below(4) === 0) return [redis.call('FT.SUGDEL', 'k', text), Number(model.delete(text))];
    return [redis.call('FT.SUGADD', 'k', text, 1 + random.below(9), 'PAYLOAD', `of ${text}`), model.add(text).size];
  });
  expect(await Promise.all(writes.map(([reply]) => reply))).toEqual(writes.map(([, expected]) => expected));
  for (let round = 0; round < 12; round++) {
    if (round === 6) await redis.call('DEBUG', 'RELOAD');
    const prefix = word(4);
    const edits = round % 2;
    const options = ['MAX', 9999, 'WITHPAYLOADS', ...(edits ? ['FUZZY'] : [])];
    const found = (await redis.call('FT.SUGGET', 'k', prefix, ...options)) as string[];
    const expected = [...model].filter((text) => completes(text.toLowerCase(), prefix.toLowerCase(), edits));
    expect(found.sort()).toEqual(expected.flatMap((text) => [text, `of ${text}`]).sort());
  }
});

it('breaks ties by age, trims poor suggestions, and leaves a copy alone', async () => {
  const call = command((await setUp()).redis);
  for (const line of ['ac 20', 'ab 20', 'ad 1']) await call(`FT.SUGADD k ${line}`);
  await call('COPY k copy');
  expect(await call('FT.SUGGET k a TRIM')).toEqual(['ac', 'ab']);
  await call('FT.SUGADD k ad 30 INCR');
  expect([await call('FT.SUGGET k a'), await call('FT.SUGGET copy a')]).toEqual([
    ['ad', 'ac', 'ab'],
    ['ac', 'ab', 'ad'],
  ]);
});

it("restores Redis's dump of suggestions", async () => {
  const { redis } = await setUp();
  await redis.restore(
    'k',
    0,
    Buffer.from('B4G2uJ63Kl7QAQICBQVIZWxwAAQAAAAAAAAAQAUDbWUABQZoZWxsbwAEAAAAAAAA8D8FAQAADgCDrJ8zvDRyjA==', 'base64'),
  );
  expect(await redis.call('FT.SUGGET', 'k', 'he', 'WITHPAYLOADS')).toEqual(['Help', 'me', 'hello', null]);
});

it('corrects spelling from the words that documents and dictionaries have now', async () => {
  const call = command(connect(await startServer(), { protocol: 2 }));
  for (const line of ['FT.CREATE i SCHEMA t TEXT NOSTEM', 'HSET a t cart', 'HSET b t card', 'FT.DICTADD d care'])
    await call(line);
  const check = async () => ((await call('FT.SPELLCHECK i card TERMS INCLUDE d')) as unknown[][])[0]?.[2];
  expect(await check()).toBeUndefined();
  await call('DEL b');
  await call('FT.DICTADD d carp');
  expect(await check()).toEqual([
    ['1', 'cart'],
    ['0', 'care'],
    ['0', 'carp'],
  ]);
  await call('FT.DICTDEL d care');
  expect(await check()).toEqual([
    ['1', 'cart'],
    ['0', 'carp'],
  ]);
  await expect(call(`FT.SPELLCHECK i ${'x,'.repeat(1025)}`)).rejects.toThrow(/at most 1024 words/);
});

it('gives a replica the changes to dictionaries and suggestions', async () => {
  const primary = await setUp();
  const replica = await follow(primary.server);
  for (const line of ['FT.DICTADD d a b', 'FT.DICTDEL d a', 'FT.SUGADD k ab 1', 'FT.SUGADD k ac 1', 'FT.SUGDEL k ab']) {
    await command(primary.redis)(line);
  }
  const seen = () => Promise.all(['FT.DICTDUMP d', 'FT.SUGGET k a'].map(command(replica.redis)));
  await eventually(async () => expect(await seen()).toEqual([['b'], ['ac']]));
});
