import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BufferPool } from '../../src/protocol/buffer-pool';
import { CapturedReply } from '../../src/protocol/captured-reply';
import { NULL_LENGTH, ReplyType } from '../../src/protocol/reply';

function read(reply: CapturedReply): unknown {
  const type = reply.next();
  if (type === ReplyType.INTEGER) return reply.int64;
  if (reply.size === NULL_LENGTH) return null;
  return type === ReplyType.ARRAY ? Array.from({ length: reply.size }, () => read(reply)) : reply.text.toString();
}

const integers = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n));
const texts = fc.tuple(fc.uint8Array(), fc.constantFrom(1, 1, 1, 9000));
const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    fc.constantFrom(null, -1),
    integers,
    texts.map(([bytes, times]) => Buffer.from(bytes).toString('latin1').repeat(times)),
    fc.array(tie('value'), { maxLength: 4 }),
  ),
}));

test('gives back what was written and not rewound, as its storage grows and is reused', () => {
  const reply = new CapturedReply(new BufferPool());
  const writes = fc.array(fc.record({ value: values, isKept: fc.boolean() }));
  fc.assert(
    fc.property(writes, (written) => {
      reply.clear();
      for (const { value, isKept } of written) {
        const { length } = reply;
        reply.value(value);
        if (!isKept) reply.rewind(length);
      }
      const kept = written.filter(({ isKept }) => isKept).map(({ value }) => value);
      expect(kept.map(() => read(reply))).toEqual(kept);
      expect(reply.isEmpty).toBe(kept.length === 0);
    }),
    { seed: 1 },
  );
});

test('is an error only if the whole reply is one', () => {
  const reply = new CapturedReply(new BufferPool());
  reply.error('ERR a\r\nb');
  expect([reply.isError, read(reply)]).toEqual([true, 'ERR a  b']);
  reply.clear();
  expect(reply.isError).toBe(false);
  reply.array(1);
  reply.error('ERR inner');
  expect(reply.isError).toBe(false);
});

test('refuses at once a reply that could never fit', () => {
  expect(() => new CapturedReply(new BufferPool()).expect(2 ** 31, 6)).toThrow('maximum allowed size');
});
