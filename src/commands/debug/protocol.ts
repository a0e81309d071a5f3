import type { Reply } from '../../protocol/reply';
import { fail } from '../../support/errors';
import type { Context } from '../framework/family';

const NUMBERS = [0, 1, 2];

/** One reply of each type. Client libraries test their parsers against these exact values. */
const SAMPLES: Readonly<Record<string, (context: Context) => void>> = {
  string: ({ reply }) => reply.bulk('Hello World'),
  integer: ({ reply }) => reply.integer(12345),
  double: ({ reply }) => reply.decimal('3.141'),
  bignum: ({ reply }) => reply.bigNumber('1234567999999999999999999999999999999'),
  null: ({ reply }) => reply.null(),
  array: ({ reply }) => reply.value(NUMBERS),
  set({ reply }) {
    reply.set(NUMBERS.length);
    for (const number of NUMBERS) reply.integer(number);
  },
  map({ reply }) {
    reply.map(NUMBERS.length);
    for (const number of NUMBERS) {
      reply.integer(number);
      reply.boolean(number === 1);
    }
  },
  attrib({ reply }) {
    reply.attributes({ 'key-popularity': ['key:123', 90] });
    reply.bulk('Some real reply following the attribute');
  },
  push({ client, reply }) {
    if (reply.protocol === 2) fail('ERR RESP2 is not supported by this command');
    reply.bulk('Some real reply following the push reply');
    client.push(writeSamplePush);
  },
  verbatim: ({ reply }) => reply.verbatim('This is a verbatim\nstring'),
  true: ({ reply }) => reply.boolean(true),
  false: ({ reply }) => reply.boolean(false),
};

export const SAMPLE_TYPES = Object.keys(SAMPLES);

/** DEBUG PROTOCOL. */
export function writeSample(context: Context): void {
  const type = context.args.keyword().toLowerCase();
  if (!SAMPLE_TYPES.includes(type))
    fail(`ERR Wrong protocol type name. Please use one of the following: ${SAMPLE_TYPES.join('|')}`);
  SAMPLES[type](context);
}

function writeSamplePush(reply: Reply): void {
  reply.push(2);
  reply.bulk('server-cpu-usage');
  reply.integer(42);
}
