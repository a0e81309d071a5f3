import { describe, expect, it } from 'vitest';
import { bulk, RawClient, request } from '../support/raw-client';
import { setUp } from '../support/server';

const BIG = '1234567999999999999999999999999999999';
const AFTER_ATTRIBUTE = bulk('Some real reply following the attribute');
const BEFORE_PUSH = bulk('Some real reply following the push reply');
const PUSH = `>2\r\n${bulk('server-cpu-usage')}:42\r\n`;
const NUMBERS = ':0\r\n:1\r\n:2\r\n';

/** All that a new connection gets in answer to the requests. */
async function answer(protocol: number, ...requests: string[]) {
  const { server } = await setUp({ 'enable-debug-command': 'yes' });
  const client = await RawClient.connect(server);
  await client.send(`CLIENT REPLY SKIP\r\nHELLO ${protocol}\r\n${requests.join('\r\n')}\r\nQUIT\r\n`);
  return (await client.readToEnd()).slice(0, -'+OK\r\n'.length);
}

describe('DEBUG PROTOCOL', () => {
  it.each([
    ['string', bulk('Hello World'), bulk('Hello World')],
    ['integer', ':12345\r\n', ':12345\r\n'],
    ['double', bulk('3.141'), ',3.141\r\n'],
    ['bignum', bulk(BIG), `(${BIG}\r\n`],
    ['null', '$-1\r\n', '_\r\n'],
    ['array', `*3\r\n${NUMBERS}`, `*3\r\n${NUMBERS}`],
    ['set', `*3\r\n${NUMBERS}`, `~3\r\n${NUMBERS}`],
    ['map', '*6\r\n:0\r\n:0\r\n:1\r\n:1\r\n:2\r\n:0\r\n', '%3\r\n:0\r\n#f\r\n:1\r\n#t\r\n:2\r\n#f\r\n'],
    ['attrib', AFTER_ATTRIBUTE, `|1\r\n${bulk('key-popularity')}*2\r\n${bulk('key:123')}:90\r\n${AFTER_ATTRIBUTE}`],
    ['push', '-ERR RESP2 is not supported by this command\r\n', BEFORE_PUSH + PUSH],
    ['verbatim', bulk('This is a verbatim\nstring'), '=29\r\ntxt:This is a verbatim\nstring\r\n'],
    ['TRUE', ':1\r\n', '#t\r\n'],
    ['false', ':0\r\n', '#f\r\n'],
  ])('%s', async (type, resp2, resp3) => {
    expect(await answer(2, `DEBUG PROTOCOL ${type}`)).toBe(resp2);
    expect(await answer(3, `DEBUG PROTOCOL ${type}`)).toBe(resp3);
  });

  it("keeps a push out of EXEC's array, and sends it though replies are off", async () => {
    expect(await answer(3, 'MULTI', 'DEBUG PROTOCOL push', 'PING', 'EXEC')).toBe(
      `+OK\r\n+QUEUED\r\n+QUEUED\r\n*2\r\n${BEFORE_PUSH}+PONG\r\n${PUSH}`,
    );
    expect(await answer(3, 'CLIENT REPLY SKIP', 'DEBUG PROTOCOL push')).toBe(PUSH);
  });

  it('names the types when given another', async () => {
    expect(await answer(2, 'DEBUG PROTOCOL constructor')).toBe(
      '-ERR Wrong protocol type name. Please use one of the following: ' +
        'string|integer|double|bignum|null|array|set|map|attrib|push|verbatim|true|false\r\n',
    );
  });
});

describe('DEBUG ERROR', () => {
  it.each([
    ['MOVED 1 a:2', '-MOVED 1 a:2\r\n'],
    ['', '-\r\n'],
    ['a\r\n+b\r\n', '-a  +b  \r\n'],
  ])('sends %j as one line, and counts no error', async (text, line) => {
    expect(await answer(2, request('DEBUG', 'ERROR', text), 'INFO errorstats')).toBe(line + bulk('# Errorstats\r\n'));
  });
});
