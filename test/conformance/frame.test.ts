import fc from 'fast-check';
import RedisParser from 'redis-parser';
import { expect, it } from 'vitest';
import { formatReply } from '../../conformance/format/reply';
import { type Frame, FrameReader } from '../../conformance/wire/frame';

const bytes = fc.uint8Array({ maxLength: 20 }).map((array) => Buffer.from(array).toString('latin1'));
const line = fc.stringMatching(/^[ -~]{0,12}$/);
const { reply } = fc.letrec<{ reply: string }>((tie) => ({
  reply: fc.oneof(
    { maxDepth: 3 },
    bytes.map((text) => `$${text.length}\r\n${text}\r\n`),
    line.map((text) => `+${text}\r\n`),
    line.map((text) => `-${text}\r\n`),
    fc.integer().map((value) => `:${value}\r\n`),
    fc.constantFrom('$-1\r\n', '*-1\r\n'),
    fc.array(tie('reply'), { maxLength: 4 }).map((items) => `*${items.length}\r\n${items.join('')}`),
  ),
}));

function asRedisParserSeesIt(frame: Frame): unknown {
  if ('items' in frame) return frame.items.map(asRedisParserSeesIt);
  if (!('text' in frame)) return null;
  if (frame.type === 'error') return expect.objectContaining({ message: frame.text });
  return frame.type === 'integer' ? Number(frame.text) : Buffer.from(frame.text, 'latin1');
}

it('reads RESP2 as redis-parser does, however the stream is split', () => {
  const property = fc.property(fc.array(reply), fc.integer({ min: 1, max: 40 }), (replies, chunkSize) => {
    const stream = Buffer.from(replies.join(''), 'latin1');
    const expected: unknown[] = [];
    const collect = (value: unknown) => expected.push(value);
    new RedisParser({ returnBuffers: true, returnReply: collect, returnError: collect }).execute(stream);

    const reader = new FrameReader();
    const frames: Frame[] = [];
    for (let at = 0; at < stream.length; at += chunkSize)
      frames.push(...reader.feed(stream.subarray(at, at + chunkSize)));
    expect(frames).toHaveLength(replies.length);
    expect(expected).toEqual(frames.map(asRedisParserSeesIt));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it.each([
  ['+1', '+1'],
  [':1', '1'],
  [':01', 'integer(01)'],
  ['$1\r\n1', '"1"'],
  [',1', 'double(1)'],
  ['(1', 'bignum(1)'],
  ['#t', 'boolean(t)'],
  ['=5\r\ntxt:1', 'verbatim("txt:1")'],
  ['-ERR no', '-ERR no'],
  ['!3\r\nERR', 'bulk-error(ERR)'],
  ['_', 'nil'],
  ['$-1', 'null-bulk'],
  ['*-1', 'null-array'],
  ['*2\r\n:1\r\n-ERR no', '[1, -"ERR no"]'],
  ['%1\r\n:1\r\n:2', '{1: 2}'],
  ['~1\r\n:1', 'set[1]'],
  ['>1\r\n:1', 'push[1]'],
  ['|1\r\n:1\r\n:2\r\n:3', 'attribute[1, 2, 3]'],
])('writes %j in RESP3 as %s', (wire, text) => {
  const frames = new FrameReader().feed(Buffer.from(`${wire}\r\n`));
  expect(frames.map((frame) => formatReply(frame, 3))).toEqual([text]);
});

it.each(['?\r\n', '$01\r\na\r\n', '$1\r\nabc\r\n', '*x\r\n', '\r\n'])('refuses %j', (wire) => {
  expect(() => new FrameReader().feed(Buffer.from(wire))).toThrow('not RESP');
});
