import fc from 'fast-check';
import RedisParser from 'redis-parser';
import { expect, test } from 'vitest';
import { Args } from '../../src/protocol/args';
import { BufferPool } from '../../src/protocol/buffer-pool';
import { ProtocolError, RequestParser } from '../../src/protocol/request-parser';
import { request } from '../support/raw-client';

const LIMITS = { maxBulkBytes: 1 << 20, needsAuthentication: false };

/**
 * The requests in a stream, then the error if there is one. As on a connection, each chunk is overwritten once the
 * parser has let go of it, and a turn may end after `perTurn` requests with more waiting.
 */
function parse(stream: string, chunkSizes = [stream.length], perTurn = Number.POSITIVE_INFINITY, limits = LIMITS) {
  const parser = new RequestParser(new BufferPool(), limits);
  const results: (string[] | string)[] = [];
  const ahead = [new Args([]), new Args([]), new Args([])];
  const take = (most: number) => {
    for (let taken = 0; taken < most; taken++) {
      // Reading ahead must make no difference, so some requests come one way and some the other.
      if (!parser.hasReadAhead && (results.length + chunkSizes[0]) % 2 === 0) parser.readAhead(ahead);
      const args = parser.next();
      if (args === undefined) break;
      results.push(args.toStrings());
    }
    parser.retain();
  };
  try {
    for (let at = 0, turn = 0; at < stream.length; turn++) {
      const piece = stream.slice(at, at + chunkSizes[turn % chunkSizes.length]);
      const chunk = Buffer.from(`${piece}\r\n1\r\n`, 'latin1');
      parser.feed(chunk, piece.length);
      take(perTurn);
      chunk.fill('#');
      at += piece.length;
    }
    take(Number.POSITIVE_INFINITY);
  } catch (error) {
    if (!(error instanceof ProtocolError)) throw error;
    results.push(error.message);
  }
  return results;
}

const word = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'\r\n$*01a \0\xff') }),
  fc.nat(3000).map((length) => ''.padEnd(length, `${length}\r\n`)),
);
const chunkSizes = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 5000 })), {
  minLength: 1,
});

test('reads what redis-parser reads, however the stream is cut and whenever turns end', () => {
  const requests = fc.array(fc.array(word, { minLength: 1 }));
  const property = fc.property(requests, chunkSizes, fc.constantFrom(0, 1, 99), (sent, sizes, perTurn) => {
    const stream = sent.map((words) => request(...words)).join('');
    const expected: string[][] = [];
    new RedisParser({
      returnBuffers: true,
      returnReply: (words: Buffer[]) => expected.push(words.map((bytes) => bytes.toString('latin1'))),
      returnError: (error) => expect.unreachable(error.message),
    }).execute(Buffer.from(stream, 'latin1'));
    expect(expected).toEqual(sent);
    expect(parse(stream, sizes, perTurn)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a mixed stream can be split at any byte', () => {
  const stream = `PING\r\n\r\n*0\r\n*-1\r\n${request('SET', '', '\r\n')}set  "a\\x00 b" 'c'\n${request('GET', 'k')}`;
  const expected = [['PING'], ['SET', '', '\r\n'], ['set', 'a\0 b', 'c'], ['GET', 'k']];
  for (let at = 1; at <= stream.length; at++) expect(parse(stream, [at, stream.length])).toEqual(expected);
});

test('garbage gives the same requests and the same error however it is cut', () => {
  const unit = fc.constantFrom('*1\r\n', '*2\r\n', '$1\r\n', '$0\r\n', 'a\r\n', '\r\n', ...'*$-019"\r\n a\0');
  const property = fc.property(fc.string({ unit, maxLength: 30, size: 'max' }), chunkSizes, (stream, sizes) => {
    expect(parse(stream, sizes)).toEqual(parse(stream));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a request of very many words survives many moves of its buffer', () => {
  const words = Array.from({ length: 50_000 }, (_, n) => `${n}`);
  expect(parse(request(...words) + request('PING'), [1000]).join('|')).toBe(`${words}|PING`);
});

test.each([
  ['*x\r\n', 'invalid multibulk length'],
  ['*01\r\n', 'invalid multibulk length'],
  ['*\r\n', 'invalid multibulk length'],
  ['*2147483648\r\n', 'invalid multibulk length'],
  ['*1\r\n$-1\r\n', 'invalid bulk length'],
  ['*1\r\n$+1\r\n', 'invalid bulk length'],
  ['*1\r\n$1048577\r\n', 'invalid bulk length'],
  ['*1\r\n:1\r\n', "expected '$', got ':'"],
  ['get "a\r\n', 'unbalanced quotes in request'],
])('%j is refused with %j', (stream, error) => {
  expect(parse(stream)).toEqual([error]);
  expect(parse(stream, [1])).toEqual([error]);
});

test.each([
  ['', 'too big inline request'],
  ['*', 'too big mbulk count string'],
  ['*1\r\n$', 'too big bulk count string'],
])('an endless line after %j is refused with %j', (start, error) => {
  expect(parse(start + '1'.repeat(70_000), [4096])).toEqual([error]);
});

test('only small requests are read before authentication', () => {
  const strangerSends = (stream: string) => parse(stream, [1], 1, { ...LIMITS, needsAuthentication: true });
  expect(strangerSends('*10\r\n$16384\r\n')).toEqual([]);
  expect(strangerSends('*11\r\n')).toEqual(['unauthenticated multibulk length']);
  expect(strangerSends('*1\r\n$16385\r\n')).toEqual(['unauthenticated bulk length']);
});

test('announcing a huge request reserves no memory for it', () => {
  const sizes: number[] = [];
  class WatchedPool extends BufferPool {
    override take(bytes: number): Buffer {
      sizes.push(bytes);
      return super.take(bytes);
    }
  }
  const parser = new RequestParser(new WatchedPool(), LIMITS);
  const chunk = Buffer.from('*2000000000\r\n$1000000\r\nabc');
  parser.feed(chunk, chunk.length);
  expect(parser.next()).toBeUndefined();
  parser.retain();
  expect(parser.pendingBytes).toBe(chunk.length);
  expect(Math.max(...sizes)).toBeLessThan(2 * chunk.length);
});
