import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { embed } from '../support/embedded';
import { PATIENCE } from '../support/launch';
import { freePort } from '../support/redis';

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

const MARKUP = '<img src=x onerror="document.title=1">';
const numbered = (count: number) => Array.from({ length: count }, (_, index) => `n${index}`);
const eventually = (read) => expect.poll(read, PATIENCE);

describe.skipIf(executablePath === undefined)('the inspector, in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());

  async function inspect(commands, { settings = {}, token = 'full' } = {}) {
    const port = await freePort('127.0.0.1');
    const server = await embed({
      settings: {
        'http-port': port,
        'http-token': 'full',
        'http-readonly-token': 'reader',
        'enable-debug-command': 'yes',
        ...settings,
      },
    });
    for (const [name, ...args] of commands) await server.call(name, ...args);
    const page = await browser.newPage();
    const problems = [];
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && problems.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(problems).toEqual([]);
    });
    await page.goto(`http://127.0.0.1:${port}/ui#token=${token}`);
    const [keys, value] = [page.locator('.keys'), page.locator('.value')];
    const press = (name: string, within = page.locator('body')) =>
      within.getByRole('button', { name, exact: true }).press('Enter');
    const enter = async (label: string, text: string) => {
      await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    };
    const names = () => keys.locator('td button').allTextContents();
    const cells = () => value.locator('td').allTextContents();
    return { server, page, keys, value, press, enter, names, cells };
  }

  test('opens each type, keeps markup as text, and leaves no trace', async () => {
    const { server, page, value, press, cells } = await inspect([
      ['CACHE.SET', MARKUP, MARKUP, 'IDLE', 60_000],
      ['SET', Buffer.from([0xff, 0]), Buffer.from([0x61, 0xfe])],
      ['HSET', 'hash', 'field', MARKUP],
      ['RPUSH', 'list', 'OK', 'é'],
      ['SADD', 'set', 'member'],
      ['ZADD', 'zset', 1.5, 'member'],
      ['XADD', 'stream', '1-1', 'f', 'v'],
      ['FT.SUGADD', 'suggestions', 'second', 1],
      ['FT.SUGADD', 'suggestions', 'first', 9, 'PAYLOAD', MARKUP],
      ['ARSET', 'array', '18446744073709551613', 'far'],
      [
        'JSON.SET',
        'json',
        '$',
        JSON.stringify({ 'a"é\\': [MARKUP, null], id: 0 }).replace(':0', ':9223372036854775807'),
      ],
    ]);
    server.clock.advance(1000);
    const traces = async () => [await server.call('CACHE.STATS'), await server.call('CACHE.ORDER', 'COLD', 20)];
    const before = await traces();
    const tables = {
      hash: ['field', MARKUP],
      list: ['0', 'OK', '1', 'é'],
      set: ['member'],
      zset: ['1.5', 'member'],
      stream: ['1-1', 'fv'],
      array: ['18446744073709551613', 'far'],
      suggestions: ['first', MARKUP, 'second', ''],
    };
    for (const [name, expected] of Object.entries(tables)) {
      await press(name);
      await eventually(cells).toEqual(expected);
    }
    await press('json');
    await eventually(() => value.locator('.leaf').allTextContents()).toEqual([
      `0 ${JSON.stringify(MARKUP)}`,
      '1 null',
      'id 9223372036854775807',
    ]);
    for (const [name, text] of [
      ['\\xff\\x00', 'a\\xfe'],
      [MARKUP, MARKUP],
    ]) {
      await press(name);
      await eventually(() => value.locator('.lines').allTextContents()).toEqual([text]);
    }
    expect(await page.locator('img').count()).toBe(0);
    expect(page.url()).toMatch(/\/ui$/);
    expect(await server.call('INFO', 'commandstats')).not.toContain('cmdstat_scan');
    expect(await traces()).toEqual(before);
    expect(await server.call('PTTL', MARKUP)).toBe(59_000);
  });

  test('answers for filters and sketches', async () => {
    const { value, press, enter, cells } = await inspect([
      ['BF.ADD', 'bloom', 'é'],
      ['CF.INSERT', 'cuckoo', 'ITEMS', 'é', 'é'],
      ['CMS.INITBYDIM', 'count-min', 100, 3],
      ['CMS.INCRBY', 'count-min', 'é', 1200],
      ['TOPK.RESERVE', 'top-k', 3],
      ['TOPK.INCRBY', 'top-k', 'rare', 2, MARKUP, 8],
      ['TDIGEST.CREATE', 't-digest'],
      ['TDIGEST.ADD', 't-digest', 1, 2, 3],
    ]);
    for (const [name, size, answer] of [
      ['bloom', '1 item', 'Probably present'],
      ['cuckoo', '2 items', 'Added at most 2 times'],
      ['count-min', '1,200 items', 'Added at most 1,200 times'],
    ]) {
      await press(name);
      await value.getByText(`${size} ·`).waitFor();
      await enter('Item', 'é');
      await value.getByText(answer).waitFor();
      await enter('Item', 'other');
      await value.getByText('Not present').waitFor();
    }
    await press('top-k');
    await eventually(cells).toEqual(['8', '', MARKUP, '2', '', 'rare']);
    await press('t-digest');
    await eventually(() => value.locator('.fields').first().textContent()).toMatch(/^min1.*median2.*max3$/);
  });

  test('charts a series, and averages a long one', async () => {
    const { value, press, cells } = await inspect([
      ['TS.CREATE', 'short', 'LABELS', 'room', MARKUP],
      ['TS.MADD', 'short', 1000, 20, 'short', 2000, 'nan', 'short', 3000, 22],
      ['TS.CREATE', 'long'],
      ['TS.MADD', ...Array.from({ length: 800 }, (_, time) => ['long', time, time]).flat()],
    ]);
    const line = () => value.locator('polyline').getAttribute('points');
    await press('short');
    await eventually(line).toBe('0,100 100,0');
    await eventually(async () => (await cells()).slice(0, 3)).toEqual(['3000', '1970-01-01 00:00:03.000', '22']);
    expect(await value.locator('.fields').textContent()).toBe(`room${MARKUP}`);
    await press('long');
    await value.getByText('Average per 2ms').waitFor();
    expect((await line()).split(' ')).toHaveLength(400);
    await press('Next', value);
    await value.getByText('Page 2').waitFor();
    await press('Next', value);
    await eventually(async () => (await cells())[0]).toBe('699');
  });

  test.each(['8.8', '8.0'])('lists the vectors of %s, and finds the neighbours of one', async (release) => {
    const { press, cells } = await inspect(
      [
        ['VADD', 'places', 'VALUES', 2, 1, 0, 'east', 'NOQUANT', 'SETATTR', '{"a":1}'],
        ['VADD', 'places', 'VALUES', 2, 0, 2, 'north', 'NOQUANT'],
      ],
      { settings: { 'redis-version': release } },
    );
    await press('places');
    await eventually(async () => (await cells()).sort()).toEqual(['', '0 2', '1 0', 'east', 'north', '{"a":1}']);
    await press('north');
    await eventually(cells).toEqual(['north', '1.0000', '', 'east', '0.5000', '{"a":1}']);
    await press('All elements');
    await eventually(cells).toContain('0 2');
  });

  test('pages through keys and values, and filters', async () => {
    const members = numbered(120);
    const { keys, value, press, enter, names, cells } = await inspect([
      ['MSET', ...members.flatMap((name) => [name, 1])],
      ['RPUSH', 'long:list', ...members],
      ['ARSET', 'long:array', 0, ...members],
      ...members.map((name, index) => ['XADD', 'long:stream', `${120 + index}-0`, name, '']),
      ['SET', 'long:string', `${'x'.repeat(4095)}é!`],
    ]);
    const seen = new Set();
    for (const size of [50, 100, 124]) {
      await eventually(async () => new Set([...seen, ...(await names())]).size).toBe(size);
      for (const name of await names()) seen.add(name);
      await press('Next', keys);
    }
    await enter('Pattern', 'long');
    await eventually(names).toHaveLength(4);
    for (const [name, first] of [
      ['long:list', ['100', 'n100']],
      ['long:array', ['100', 'n100']],
      ['long:stream', ['139-0', 'n19empty']],
    ]) {
      await press(name);
      await press('Next', value);
      await value.getByText('Page 2').waitFor();
      await press('Next', value);
      await eventually(async () => (await cells()).slice(0, 2)).toEqual(first);
    }
    await press('long:string');
    await press('Next', value);
    await eventually(() => value.locator('.lines').textContent()).toBe('é!');
  });

  test('runs commands, changes keys, and moves the clock until a key goes', async () => {
    const { server, page, keys, value, press, enter, names } = await inspect([['MSET', 'a', 1, 'b', 2]]);
    await page.getByText('Live, newest first').waitFor();
    await enter('Command', 'SET "c d" 9223372036854775806 EX 90');
    await keys.getByText('1m 30s').waitFor();
    await enter('Command', 'INCR "c d"');
    await eventually(() => page.getByLabel('Reply').textContent()).toBe('9223372036854775807');
    await eventually(() => page.locator('.commands li b').allTextContents()).toEqual(['INCR', 'SET']);

    await press('Advance');
    await keys.getByText('30s', { exact: true }).waitFor();
    await press('Advance');
    await eventually(names).toEqual(['a', 'b']);

    await press('a');
    await page.keyboard.press('ArrowDown');
    await value.getByRole('heading', { name: 'b' }).waitFor();
    await enter('New TTL', '2h');
    await eventually(() => server.call('TTL', 'b')).toBe(7200);
    await press('Persist');
    await eventually(() => server.call('TTL', 'b')).toBe(-1);
    await press('Delete');
    await press('Really delete');
    await eventually(names).toEqual(['a']);

    await enter('Command', 'SELECT 3');
    await keys.getByText('No keys.').waitFor();
    await press('Resume');
    await page.getByRole('button', { name: 'Freeze' }).waitFor();
  });

  test('asks for a token, and browses an old release with the read-only one', async () => {
    const { server, page, value, press, enter, cells } = await inspect([['HSET', 'h', 'f', 'v']], {
      settings: { 'redis-version': '6.2' },
      token: 'wrong',
    });
    await page.getByText('The server refused that token.').waitFor();
    await enter('Token', 'reader');
    await press('h');
    await eventually(cells).toEqual(['f', 'v']);
    await page.getByText('Moving it needs').waitFor();
    await press('Delete');
    await press('Really delete');
    await eventually(() => value.getByRole('alert').textContent()).toContain('NOPERM');
    expect(await server.call('EXISTS', 'h')).toBe(1);
  });
});
