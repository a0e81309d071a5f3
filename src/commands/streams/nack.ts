import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { excerpt, fail } from '../../support/errors';
import { addInt64, INT64_MAX, type Int64 } from '../../support/numbers/int64';
import { STREAM } from '../../types/stream/type';
import { family } from '../framework/family';
import { parseIds } from './ids';
import { noKeyOrGroup } from './replies';

/** What each mode makes of an entry's count of deliveries. */
const RECOUNTS = {
  SILENT: (deliveries: Int64): Int64 => (deliveries > 0 ? (addInt64(deliveries, -1) as Int64) : 0),
  FAIL: (deliveries: Int64): Int64 => deliveries,
  FATAL: (): Int64 => INT64_MAX,
};

interface NackOptions {
  readonly ids: readonly Bytes[];
  readonly deliveries: Int64 | undefined;
  readonly force: boolean;
}

/** Giving pending entries back to their group. */
export const nackCommands = family('stream', [
  {
    name: 'xnack',
    arity: -7,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '8.8.0',
    syntax: 'key group <SILENT | FAIL | FATAL> IDS numids id [id ...] [RETRYCOUNT count] [FORCE]',
    summary: 'Takes pending entries from their consumers, for any other to claim at once.',
    run({ args, db, reply, engine }) {
      const [key, name] = args.rest(2);
      const stream = db.edit(key, STREAM);
      const group = stream?.group(name);
      if (!stream || !group) fail(noKeyOrGroup(key, name));
      const recount = RECOUNTS[args.oneOf(['SILENT', 'FAIL', 'FATAL'], 'ERR mode must be SILENT, FAIL, or FATAL')];
      const { ids, deliveries, force } = parseOptions(args);
      let released = 0;
      for (const id of parseIds(ids)) {
        const pending = group.pending(id);
        if (pending === undefined && !(force && stream.has(id))) continue;
        group.release(id, deliveries ?? recount(pending?.deliveries ?? 0));
        released++;
      }
      if (released > 0) {
        db.commit(key, stream, undefined, released);
        engine.blocking.signal(db.number, key);
      }
      reply.integer(released);
    },
  },
]);

function parseOptions(args: Args): NackOptions {
  let ids: Bytes[] | undefined;
  let deliveries: Int64 | undefined;
  let force = false;
  while (!args.done) {
    const option = args.keyword();
    if (option === 'FORCE') {
      force = true;
    } else if (option === 'IDS' && !args.done) {
      const count = args.integerBetween(1, INT64_MAX, 'ERR numids must be a positive integer');
      if (count > args.remaining) fail("ERR number of IDs doesn't match numids");
      ids = args.rest(count);
    } else if (option === 'RETRYCOUNT' && !args.done) {
      deliveries = args.int64();
      if (deliveries < 0) fail('ERR Invalid RETRYCOUNT value, must be >= 0');
    } else {
      fail(`ERR Unrecognized XNACK option '${excerpt(args.previous)}'`);
    }
  }
  return { ids: ids ?? fail('ERR syntax error, expected IDS keyword'), deliveries, force };
}
