import fc from 'fast-check';
import RedisParser from 'redis-parser';
import { expect, test } from 'vitest';
import { BufferPool } from '../../src/protocol/buffer-pool';
import type { Protocol, Reply, ReplyValue } from '../../src/protocol/reply';
import { RespWriter } from '../../src/protocol/resp-writer';
import { Bytes } from '../../src/support/bytes';

type Write = (reply: Reply) => void;

function written(protocol: Protocol, write: Write, pool = new BufferPool()): string {
  const reply = new RespWriter(pool);
  reply.protocol = protocol;
  write(reply);
  const output = reply.buffer.toString('latin1', 0, reply.length);
  reply.release();
  return output;
}

test.each<[string, Write, string, string?]>([
  ['a status', (reply) => reply.status('a\r\n+b'), '+a  +b\r\n'],
  ['an error', (reply) => reply.error('ERR a\nb\r'), '-ERR a b\r\n'],
  ['the lowest integer', (reply) => reply.integer(-(2n ** 63n)), ':-9223372036854775808\r\n'],
  ['a window of bytes', (reply) => reply.bulk(Bytes.of('a\xff\0b').slice(1, 3)), '$2\r\n\xff\0\r\n'],
  ['a missing string', (reply) => reply.bulk(undefined), '$-1\r\n', '_\r\n'],
  ['a missing array', (reply) => reply.nullArray(), '*-1\r\n', '_\r\n'],
  ['a double', (reply) => reply.double(0.1), '$3\r\n0.1\r\n', ',0.1\r\n'],
  ['infinity', (reply) => reply.double(Number.NEGATIVE_INFINITY), '$4\r\n-inf\r\n', ',-inf\r\n'],
  ['a boolean', (reply) => reply.boolean(true), ':1\r\n', '#t\r\n'],
  ['a big number', (reply) => reply.bigNumber('12'), '$2\r\n12\r\n', '(12\r\n'],
  ['verbatim text', (reply) => reply.verbatim('hi'), '$2\r\nhi\r\n', '=6\r\ntxt:hi\r\n'],
  ['a set', (reply) => reply.set(2), '*2\r\n', '~2\r\n'],
  ['a push', (reply) => reply.push(2), '*2\r\n', '>2\r\n'],
  ['pairs', (reply) => reply.pairs(2), '*4\r\n', '*2\r\n'],
  ['a map', (reply) => reply.value({ a: 1 }), '*2\r\n$1\r\na\r\n:1\r\n', '%1\r\n$1\r\na\r\n:1\r\n'],
])('writes %s in both protocols', (_, write, resp2, resp3 = resp2) => {
  expect([written(2, write), written(3, write)]).toEqual([resp2, resp3]);
});

test('integers print in full on both sides of every power of ten and two', () => {
  const powers = Array.from({ length: 53 }, (_, n) => [2 ** n, 10 ** (n % 16)]).flat();
  const values = powers.flatMap((power) => [power - 1, power, -power]);
  expect(values.map((value) => written(2, (reply) => reply.integer(value)))).toEqual(values.map((n) => `:${n}\r\n`));
});

test('redis-parser reads back any values, as buffers grow and are reused', () => {
  const pool = new BufferPool();
  const text = fc.nat(5000).map((length) => ''.padEnd(length, `${length}\r\n\xff`));
  const leaf = fc.oneof(text, fc.integer(), fc.constant(null));
  const values = fc.array(fc.oneof(leaf, fc.array(fc.oneof(leaf, fc.array(leaf)))));
  const decode = (value: ReplyValue | Buffer): ReplyValue => {
    if (Buffer.isBuffer(value)) return value.toString('latin1');
    return Array.isArray(value) ? value.map(decode) : value;
  };
  const property = fc.property(values, (sent) => {
    const received: ReplyValue[] = [];
    new RedisParser({
      returnBuffers: true,
      returnReply: (value: ReplyValue) => received.push(decode(value)),
      returnError: (error) => expect.unreachable(error.message),
    }).execute(
      Buffer.from(
        written(2, (reply) => reply.value(sent), pool),
        'latin1',
      ),
    );
    expect(received).toEqual([sent]);
  });
  fc.assert(property, { seed: 1 });
});

test('a reply that could never fit is refused before it is built', () => {
  expect(() => written(2, (reply) => reply.expect(2 ** 40, 6))).toThrow('maximum allowed size');
});
