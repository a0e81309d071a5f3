import { keyAt } from '../../engine/key-specs';
import type { Entry } from '../../keyspace/entry';
import { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { type CommandDeclaration, type Context, family } from '../framework/family';
import { helpFor } from '../framework/help';

const POLICY_NOTE =
  'Please note that when switching between policies at runtime LRU and LFU data will take some time to adjust.';
/** From 8.2, Redis embeds a string only if it fits in a cache line with its key. */
const EMBEDDED_KEY_AND_VALUE = 41;

/** What the server knows about a key besides its value. Asking doesn't count as an access. */
export const objectCommands = family('generic', [
  property('encoding', '2.2.3', "Gives Redis's name for the way a value is stored.", encodingOf),
  property('freq', '4.0.0', "Gives a key's logarithmic access counter, under an LFU policy.", ({ engine }, entry) => {
    if (!engine.keyspace.countsFrequency) {
      fail(`ERR An LFU maxmemory policy is not selected, access frequency not tracked. ${POLICY_NOTE}`);
    }
    return entry.frequency ?? 0;
  }),
  property('idletime', '2.2.3', 'Gives the seconds since a key was last used.', ({ engine, now }, entry) => {
    if (engine.keyspace.countsFrequency)
      fail(`ERR An LFU maxmemory policy is selected, idle time not tracked. ${POLICY_NOTE}`);
    return Math.max(0, Math.floor((now - entry.accessedAt) / 1000));
  }),
  property('refcount', '2.2.3', 'Counts the references to a value: one, since keys never share values.', () => 1),
  helpFor('object', '6.2.0'),
]);

function encodingOf({ release }: Context, { encoding, key, value }: Entry): string {
  const isTooLong = value instanceof Bytes && key.length + value.length > EMBEDDED_KEY_AND_VALUE;
  return encoding === 'embstr' && isTooLong && release.has('8.2') ? 'raw' : encoding;
}

function property(
  name: string,
  since: string,
  summary: string,
  read: (context: Context, entry: Entry) => string | number,
): CommandDeclaration {
  return {
    name: `object|${name}`,
    arity: 3,
    flags: ['readonly'],
    keys: [keyAt(2, 'RO')],
    tips: ['nondeterministic_output'],
    since,
    syntax: 'key',
    summary,
    run(context) {
      const { args, db, reply } = context;
      const entry = db.inspect(args.next());
      reply.value(entry === undefined ? null : read(context, entry));
    },
  };
}
