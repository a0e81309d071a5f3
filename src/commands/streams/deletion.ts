import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail } from '../../support/errors';
import { INT64_MAX } from '../../support/numbers/int64';
import type { ConsumerGroup } from '../../types/stream/group';
import type { StreamId } from '../../types/stream/id';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { parseIds } from './ids';
import { dropReferences, REFERENCE_MODES, REFERENCE_SYNTAX, type ReferenceMode } from './trimming';

const ABSENT = -1;
const DELETED = 1;
const STILL_NEEDED = 2;

interface Deletion {
  readonly mode: ReferenceMode;
  readonly ids: readonly Bytes[];
}

/** Deleting entries by id. */
export const deletionCommands = family('stream', [
  {
    name: 'xdel',
    arity: -3,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete')],
    since: '5.0.0',
    syntax: 'key id [id ...]',
    summary: 'Deletes entries from a stream.',
    run({ args, db, reply }) {
      const key = args.next();
      const stream = db.edit(key, STREAM);
      if (stream === undefined) return reply.integer(0);
      const deleted = parseIds(args.rest()).filter((id) => stream.delete(id)).length;
      if (deleted > 0) db.commit(key, stream, 'xdel');
      reply.integer(deleted);
    },
  },
  {
    name: 'xdelex',
    arity: -5,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW delete')],
    since: '8.2.0',
    syntax: `key ${REFERENCE_SYNTAX} IDS numids id [id ...]`,
    summary: 'Deletes entries, with a choice of what to do about groups that refer to them.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const stream = db.edit(key, STREAM);
      const deletion = parseDeletion(args);
      reply.value(stream ? deleteEntries(context, key, stream, deletion) : deletion.ids.map(() => ABSENT));
    },
  },
  {
    name: 'xackdel',
    arity: -6,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update delete')],
    since: '8.2.0',
    syntax: `key group ${REFERENCE_SYNTAX} IDS numids id [id ...]`,
    summary: "Acknowledges a group's pending entries and deletes them.",
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const name = args.next();
      const stream = db.readToEdit(key, STREAM);
      const group = stream?.group(name);
      const deletion = parseDeletion(args);
      reply.value(
        stream && group ? deleteEntries(context, key, stream, deletion, group) : deletion.ids.map(() => ABSENT),
      );
    },
  },
]);

function parseDeletion(args: Args): Deletion {
  let mode: ReferenceMode | undefined;
  let ids: Bytes[] | undefined;
  while (!args.done) {
    if (args.take('IDS')) {
      const count = args.integerBetween(1, INT64_MAX, 'ERR Number of IDs must be a positive integer');
      if (count > args.remaining) fail('ERR The `numids` parameter must match the number of arguments');
      ids = args.rest(count);
    } else if (mode === undefined) {
      mode = args.oneOf(REFERENCE_MODES);
    } else {
      args.end();
    }
  }
  return { mode: mode ?? 'KEEPREF', ids: ids ?? fail('ERR IDS option is required') };
}

/** With a group, only the ids pending in it are deleted, once acknowledged. Returns each id's outcome. */
function deleteEntries(
  context: Context,
  key: Bytes,
  stream: Stream,
  { mode, ids }: Deletion,
  group?: ConsumerGroup,
): number[] {
  const { db, journal } = context;
  const sizeBefore = stream.size;
  let acknowledged = false;
  const outcomes = parseIds(ids).map((id: StreamId) => {
    if (group !== undefined) {
      if (!group.acknowledge(id)) return ABSENT;
      journal.record('XACK', key, group.name, id.toString());
      acknowledged = true;
    }
    if (mode === 'ACKED' && stream.isNeeded(id)) return STILL_NEEDED;
    if (mode === 'DELREF' && dropReferences(context, key, stream, id)) acknowledged = true;
    if (!stream.delete(id)) return group === undefined ? ABSENT : DELETED;
    journal.record('XDEL', key, id.toString());
    return DELETED;
  });
  if (stream.size < sizeBefore) db.commit(key, stream, 'xdel');
  else if (acknowledged) db.commit(key, stream, undefined);
  return outcomes;
}
