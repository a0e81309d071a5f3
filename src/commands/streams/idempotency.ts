import { createHash } from 'node:crypto';
import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import { Bytes } from '../../support/bytes';
import { fail, NO_SUCH_KEY } from '../../support/errors';
import { StreamId } from '../../types/stream/id';
import { LIMIT_CEILINGS, type Limits } from '../../types/stream/producers';
import type { Stream } from '../../types/stream/stream';
import { STREAM } from '../../types/stream/type';
import { type Context, family } from '../framework/family';
import { type IdRequest, parseId } from './ids';
import { accepts } from './versions';

const LIMIT_OPTIONS = {
  'IDMP-DURATION': { limit: 'duration', unit: 'seconds' },
  'IDMP-MAXSIZE': { limit: 'maxSize', unit: 'entries' },
} as const;
const MODES = ['IDMP', 'IDMPAUTO'] as const;
const CONTENT_IID_BYTES = 16;

/** XADD's IDMP or IDMPAUTO option. */
export class Idempotency {
  private derivedIid: Bytes | undefined = undefined;

  private constructor(
    private readonly producer: Bytes,
    private readonly givenIid: Bytes | undefined,
  ) {}

  /** Consumes the option, if it is next. */
  static take(context: Context, earlier: Idempotency | undefined): Idempotency | undefined {
    const { args } = context;
    const mode = args.takeOneOf(MODES);
    if (mode === undefined) return undefined;
    if (!accepts(context, '8.6') || args.remaining < (mode === 'IDMP' ? 2 : 1)) {
      args.position--;
      return undefined;
    }
    if (earlier !== undefined) fail('ERR syntax error, IDMP/IDMPAUTO specified multiple times');
    const producer = args.next();
    if (producer.length === 0) fail(`ERR syntax error, ${mode} requires a non-empty producer ID`);
    const iid = mode === 'IDMP' ? args.next() : undefined;
    if (iid?.length === 0) fail('ERR syntax error, IDMP requires a non-empty idempotent ID');
    return new Idempotency(producer, iid);
  }

  get words(): readonly (string | Bytes)[] {
    return this.givenIid ? ['IDMP', this.producer, this.givenIid] : ['IDMPAUTO', this.producer];
  }

  /**
   * The id of the entry that this request repeats, if any. A replay doesn't ask the clock: the server that it follows
   * gave a fresh id to every entry that it added.
   */
  original({ client, now }: Context, stream: Stream, request: IdRequest, fields: Bytes[]): StreamId | undefined {
    if (!client.isReplaying) return stream.producers.find(this.producer, this.iidOf(fields), now);
    if (!(request instanceof StreamId)) return stream.lastId;
    return request.isAfter(stream.lastId) ? undefined : request;
  }

  remember({ now }: Context, stream: Stream, id: StreamId, fields: Bytes[]): void {
    remember(stream, this.producer, this.iidOf(fields), id, now);
  }

  private iidOf(fields: readonly Bytes[]): Bytes {
    this.derivedIid ??= this.givenIid ?? contentIid(fields);
    return this.derivedIid;
  }
}

/** The limits on what a stream remembers of its idempotent producers, and restoring what it remembered. */
export const idempotencyCommands = family('stream', [
  {
    name: 'xcfgset',
    arity: -2,
    flags: ['write', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '8.6.0',
    syntax: 'key [IDMP-DURATION seconds] [IDMP-MAXSIZE count]',
    summary: 'Sets how long, and how many, idempotent ids a stream remembers. A change forgets them all.',
    run({ args, db, reply }) {
      const key = args.next();
      const stream = db.edit(key, STREAM) ?? fail(NO_SUCH_KEY);
      const { producers } = stream;
      const { ledger } = producers;
      const limits = { ...ledger, ...parseLimits(args) };
      if (limits.duration !== ledger.duration || limits.maxSize !== ledger.maxSize) {
        producers.clear();
        producers.amend(limits);
        db.commit(key, stream, undefined);
      }
      reply.ok();
    },
  },
  {
    name: 'xidmprecord',
    arity: 5,
    flags: ['write', 'denyoom', 'fast'],
    keys: [keyAt(1, 'RW update')],
    since: '8.6.0',
    syntax: 'key producer iid id',
    summary: "Notes that a producer's idempotent id added an entry. Append-only files use it.",
    run({ args, db, reply, client, now }) {
      const [key, producer, iid] = args.rest(3);
      const id = parseId(args.next());
      if (producer.length === 0) fail('ERR producer ID must be non-empty');
      if (iid.length === 0) fail('ERR idempotent ID must be non-empty');
      const stream = db.edit(key, STREAM) ?? fail(NO_SUCH_KEY);
      if (!stream.has(id)) fail('ERR No such message in stream');
      const known = client.isReplaying ? undefined : stream.producers.find(producer, iid, now);
      if (known === undefined) {
        remember(stream, producer, iid, id, now);
        db.commit(key, stream, undefined);
      } else if (!known.equals(id)) {
        fail('ERR IID already exists for this producer with a different stream ID');
      }
      reply.ok();
    },
  },
]);

function remember({ producers }: Stream, producer: Bytes, iid: Bytes, id: StreamId, now: number): void {
  producers.sweep(now);
  producers.add(producer, { iid, id });
  producers.tally('added');
}

function parseLimits(args: Args): Partial<Limits> {
  if (args.done) fail('ERR At least one parameter must be specified');
  const limits: { duration?: number; maxSize?: number } = {};
  while (!args.done) {
    const option = args.oneOf(['IDMP-DURATION', 'IDMP-MAXSIZE']);
    const { limit, unit } = LIMIT_OPTIONS[option];
    if (limit in limits && !args.done) fail(`ERR ${option} specified multiple times`);
    const value = args.integer();
    const ceiling = LIMIT_CEILINGS[limit];
    if (value < 1 || value > ceiling) fail(`ERR ${option} must be between 1 and ${ceiling} ${unit}`);
    limits[limit] = value;
  }
  return limits;
}

/** The sum of a hash of each field with its value, so that their order doesn't matter but their repetition does. */
function contentIid(fields: readonly Bytes[]): Bytes {
  const sum = Buffer.alloc(CONTENT_IID_BYTES);
  for (let index = 0; index < fields.length; index += 2) {
    const [field, value] = [fields[index], fields[index + 1]];
    const hash = createHash('sha256').update(`${field.length}:`).update(field.view()).update(value.view()).digest();
    for (let at = 0; at < sum.length; at += 4) sum.writeInt32BE((sum.readInt32BE(at) + hash.readInt32BE(at)) | 0, at);
  }
  return new Bytes(sum);
}
