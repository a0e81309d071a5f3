import { server } from 'respite/vitest';
import { beforeAll, expect, test } from 'vitest';

let release;
const quickIsOver = new Promise((resolve) => {
  release = resolve;
});

beforeAll(async () => {
  expect(await server.call('DBSIZE')).toBe(0);
  await server.call('SET', 'seed', 'of another file');
});

test.concurrent('a slow test keeps its data', async () => {
  await server.call('SET', 'slow', 'here');
  await quickIsOver;
  for (let turn = 0; turn < 10; turn++) await server.idle();
  expect(await server.call('GET', 'slow')).toBe('here');
});

test.concurrent('while a quick one ends', ({ onTestFinished }) => onTestFinished(release));

test('and the reset follows both', async () => expect(await server.call('KEYS', '*')).toEqual(['seed']));
