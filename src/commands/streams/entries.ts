import { keyAt } from '../../engine/key-specs';
import { fail, NO_SUCH_KEY, SYNTAX_ERROR, wrongArity } from '../../support/errors';
import type { Int64 } from '../../support/numbers/int64';
import { StreamId } from '../../types/stream/id';
import { totalLength } from '../../types/stream/open-node';
import { MAX_NODE_BYTES } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { Idempotency } from './idempotency';
import { grantId, type IdRequest, parseEnd, parseId, parseIdRequest, parseStart } from './ids';
import { replyWithEntries } from './replies';
import { REFERENCE_SYNTAX, recordHistory, Trimming } from './trimming';
import { accepts } from './versions';

const TRIM_SYNTAX = '<MAXLEN | MINID> [= | ~] threshold [LIMIT count]';

/** Adding, trimming and listing entries. */
export const entryCommands = family('stream', [
  {
    name: 'xadd',
    arity: -5,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    tips: ['nondeterministic_output'],
    since: '5.0.0',
    syntax: `key [NOMKSTREAM] ${REFERENCE_SYNTAX} [IDMPAUTO producer | IDMP producer iid] [${TRIM_SYNTAX}] <* | id> field value [field value ...]`,
    summary: 'Appends an entry to a stream, and optionally trims it.',
    run: add,
  },
  {
    name: 'xtrim',
    arity: -4,
    flags: ['write'],
    keys: [keyAt(1, 'RW delete')],
    tips: ['nondeterministic_output'],
    since: '5.0.0',
    syntax: `key ${TRIM_SYNTAX} ${REFERENCE_SYNTAX}`,
    summary: 'Removes the oldest entries of a stream.',
    run(context) {
      const { args, db, reply } = context;
      const key = args.next();
      const trimming = new Trimming();
      while (!args.done) if (!trimming.take(context)) fail(SYNTAX_ERROR);
      trimming.check('XTRIM', context);
      const stream = db.edit(key, STREAM);
      reply.integer(stream === undefined ? 0 : trimming.apply(context, key, stream));
    },
  },
  {
    name: 'xlen',
    arity: 2,
    flags: ['readonly', 'fast'],
    keys: [keyAt(1, 'RO')],
    since: '5.0.0',
    syntax: 'key',
    summary: 'Counts the entries of a stream.',
    run({ args, db, reply }) {
      reply.integer(db.read(args.next(), STREAM)?.size ?? 0);
    },
  },
  {
    name: 'xrange',
    arity: -4,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '5.0.0',
    syntax: 'key start end [COUNT count]',
    summary: 'Lists the entries between two ids, oldest first.',
    run: (context) => listRange(context, false),
  },
  {
    name: 'xrevrange',
    arity: -4,
    flags: ['readonly'],
    keys: [keyAt(1, 'RO access')],
    since: '5.0.0',
    syntax: 'key end start [COUNT count]',
    summary: 'Lists the entries between two ids, newest first.',
    run: (context) => listRange(context, true),
  },
  {
    name: 'xsetid',
    arity: -3,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '5.0.0',
    syntax: 'key last-id [ENTRIESADDED entries-added] [MAXDELETEDID max-deleted-id]',
    summary: "Sets a stream's last id, and optionally its record of additions and deletions.",
    run(context) {
      const { args, db, reply } = context;
      if (args.remaining > 2 && !accepts(context, '7.0')) fail(wrongArity('xsetid'));
      const key = args.next();
      const id = parseId(args.next());
      const tooSmall = (than: string): never => fail(`ERR The ID specified in XSETID is smaller than ${than}`);
      let entriesAdded: Int64 | undefined;
      let maxDeletedId: StreamId | undefined;
      while (!args.done) {
        if (args.oneOf(['ENTRIESADDED', 'MAXDELETEDID']) === 'ENTRIESADDED') {
          entriesAdded = args.int64();
          if (entriesAdded < 0) fail('ERR entries_added must be positive');
        } else {
          maxDeletedId = parseId(args.next());
          if (id.isBefore(maxDeletedId)) tooSmall('the provided max_deleted_entry_id');
        }
      }
      const stream = db.edit(key, STREAM) ?? fail(NO_SUCH_KEY);
      if (id.isBefore(stream.maxDeletedId)) tooSmall('current max_deleted_entry_id');
      if (stream.lastEntry?.id.isAfter(id)) tooSmall('the target stream top item');
      if (entriesAdded !== undefined && entriesAdded < stream.size) {
        fail('ERR The entries_added specified in XSETID is smaller than the target stream length');
      }
      // To a client 0-0 means no change, but a replay has to be able to go back to it.
      if (maxDeletedId?.isZero && !context.client.isReplaying) maxDeletedId = undefined;
      stream.setHistory(id, maxDeletedId ?? stream.maxDeletedId, entriesAdded ?? stream.entriesAdded);
      recordHistory(context, key, stream);
      db.commit(key, stream, 'xsetid');
      reply.ok();
    },
  },
]);

function add(context: Context): void {
  const { args, db, reply, journal, environment } = context;
  const key = args.next();
  const trimming = new Trimming();
  let creates = true;
  let idempotency: Idempotency | undefined;
  let request: IdRequest;
  while (request === undefined && !args.done && !args.take('*')) {
    if (args.take('NOMKSTREAM')) {
      creates = false;
    } else if (!trimming.take(context)) {
      const option = Idempotency.take(context, idempotency);
      if (option !== undefined) idempotency = option;
      else request = parseIdRequest(args.next(), accepts(context, '7.0'));
    }
  }
  if (idempotency !== undefined && request !== undefined && !context.client.isReplaying) {
    fail('ERR syntax error, IDMP/IDMPAUTO can be used only with auto-generated IDs');
  }
  trimming.check('XADD', context);
  if (args.done || args.remaining % 2 !== 0) fail(wrongArity('xadd'));
  if (request instanceof StreamId && request.isZero) fail('ERR The ID specified in XADD must be greater than 0-0');
  const stream = db.edit(key, STREAM) ?? (creates ? environment.create(STREAM).withConfiguredLimits() : undefined);
  if (stream === undefined) {
    reply.null();
    return;
  }
  const words = args.rest();
  const original = idempotency?.original(context, stream, request, words);
  const id = original ?? grantId(request, stream.lastId, context.now);
  if (totalLength(words) > MAX_NODE_BYTES) fail('ERR Elements are too large to be stored');

  if (journal.isRecording) journal.record('XADD', key, idempotency?.words ?? [], id.toString(), words);
  if (original === undefined) {
    const { config } = environment;
    stream.append(id, words, config.get('stream-node-max-entries'), config.get('stream-node-max-bytes'));
    idempotency?.remember(context, stream, id, words);
    db.commit(key, stream, 'xadd');
    trimming.apply(context, key, stream);
  } else {
    stream.producers.tally('duplicates');
    db.commit(key, stream, undefined);
  }
  reply.dashedPair(id.ms, id.seq);
}

function listRange({ args, db, reply }: Context, reverse: boolean): void {
  const [key, from, to] = args.rest(3);
  const start = parseStart(reverse ? to : from);
  const end = parseEnd(reverse ? from : to);
  let count = Number.POSITIVE_INFINITY;
  while (args.take('COUNT')) count = args.integer();
  args.end();
  const stream = db.read(key, STREAM);
  if (stream === undefined) {
    reply.array(0);
  } else if (count <= 0) {
    reply.nullArray();
  } else {
    const found = stream.count(start, end, count);
    replyWithEntries(reply, found, reverse ? stream.reverseRange(end, found) : stream.range(start, found));
  }
}
