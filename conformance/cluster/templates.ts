/** What only a cluster makes interesting. These aren't in generators/, since a standalone server refuses most. */
import { key, value } from '../diff/arguments';
import { command, oneOf, optional, type Part, repeat, sequence, type Template } from '../diff/grammar';

/** Hash tags: of the slot that a round is about, of another on the same node, and of one on another node. */
export interface Tags {
  home: string;
  near: string;
  far: string;
}

const FLAGS = ['', 'no-writes', 'no-cluster', 'allow-cross-slot-keys'];

/** Reaches keys that it hasn't declared. It stops at the first refusal, and says which key that was. */
const VISIT_KEYS = `for i = 2, #ARGV do
local reply = redis.pcall(ARGV[1], ARGV[i])
if type(reply) == 'table' and reply.err then return {i, reply.err} end
end
return redis.pcall('EXISTS', unpack(ARGV, 2))`;

const visitKeys = oneOf(VISIT_KEYS, ...FLAGS.map((flag) => `#!lua flags=${flag}\n${VISIT_KEYS}`));

function registration(flag: string, index: number): string {
  return `redis.register_function{function_name='visit${index}', callback=visit, flags={${flag && `'${flag}'`}}}`;
}

const LIBRARY = `#!lua name=visitors
local function visit(KEYS, ARGV) ${VISIT_KEYS} end
${FLAGS.map(registration).join('\n')}`;

const visitor = oneOf(...FLAGS.map((_, index) => `visit${index}`));

export function clusterTemplates({ home, near, far }: Tags): Template[] {
  const tagged = oneOf(`{${home}}a`, `{${home}}b`, `{${home}}c`, oneOf(`{${near}}e`, `{${near}}e`, `{${far}}d`));
  const access = oneOf(['GET', key], ['SET', key, value], ['DEL', key], ['MGET', key, key], ['PING']);
  const declared = oneOf('0', '0', ['1', tagged], ['2', tagged, tagged]);
  const visit = [declared, oneOf('GET', 'INCR', 'DEL'), tagged, optional(tagged)];
  return [
    command(['ASKING']),
    command([oneOf('READONLY', 'READWRITE')], { weight: 0.5 }),
    command(['CLUSTER', 'KEYSLOT', oneOf(key, tagged, '{}a', '{{a}}', 'a{b', '}{a}{b}')], { weight: 0.5 }),
    command(['MSET', repeat(1, 3, key, value)], { weight: 3 }),
    command(['SPUBLISH', tagged, value]),
    sequence([['DISCARD'], ['SSUBSCRIBE', tagged], ['SUNSUBSCRIBE']], { intact: true }),
    sequence([['DISCARD'], ['SUNSUBSCRIBE', tagged]], { intact: true }),
    sequence([['ASKING'], ['MULTI'], [access], [access], ['EXEC'], [access]], { weight: 3 }),
    sequence([['MULTI'], [access], ['ASKING'], [access], ['EXEC'], [access]], { weight: 2 }),
    sequence([['WATCH', key], ['MULTI'], [access], ['EXEC']], { weight: 2 }),
    command([oneOf('EVAL', 'EVAL', 'EVAL_RO'), visitKeys, visit], { weight: 8, intact: true }),
    command(['FUNCTION', 'LOAD', 'REPLACE', LIBRARY], { intact: true }),
    command([oneOf('FCALL', 'FCALL', 'FCALL_RO'), visitor, visit], { weight: 4, intact: true }),
  ];
}

/** Commands that wait for a key which nothing writes. */
export function blockingCommand({ home }: Tags): Part {
  const [first, second] = [`{${home}}awaited`, `{${home}}also awaited`];
  return oneOf(
    [oneOf('BLPOP', 'BRPOP', 'BZPOPMIN'), first, optional(second), '0'],
    ['BLMOVE', first, second, 'LEFT', 'RIGHT', '0'],
    ['BLMPOP', '0', '2', first, second, 'LEFT'],
    ['XREAD', 'BLOCK', '0', 'STREAMS', first, '$'],
  );
}
