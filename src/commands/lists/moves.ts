import { keyAt } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import type { End } from '../../types/list/list';
import { LIST } from '../../types/list/type';
import { type Context, family } from '../framework/family';
import { parseTimeoutSeconds } from '../options/blocking';
import { ENDS, popAt, pushAt } from './positions';

const KEYS = [keyAt(1, 'RW access delete'), keyAt(2, 'RW insert')];

interface Move {
  readonly source: Bytes;
  readonly destination: Bytes;
  readonly from: End;
  readonly to: End;
}

/** Moving an item from one list to another, or round the same one. */
export const listMoveCommands = family('list', [
  {
    name: 'lmove',
    arity: 5,
    flags: ['write', 'denyoom'],
    keys: KEYS,
    since: '6.2.0',
    syntax: 'source destination <LEFT | RIGHT> <LEFT | RIGHT>',
    summary: 'Moves an item from an end of one list to an end of another.',
    run(context) {
      if (!moveItem(context, parseMove(context.args))) context.reply.null();
    },
  },
  {
    name: 'rpoplpush',
    arity: 3,
    flags: ['write', 'denyoom'],
    keys: KEYS,
    since: '1.2.0',
    syntax: 'source destination',
    summary: 'Moves the tail of one list to the head of another.',
    run(context) {
      if (!moveItem(context, parseTailToHead(context.args))) context.reply.null();
    },
  },
  {
    name: 'blmove',
    arity: 6,
    flags: ['write', 'denyoom', 'blocking'],
    keys: KEYS,
    since: '6.2.0',
    syntax: 'source destination <LEFT | RIGHT> <LEFT | RIGHT> timeout',
    summary: 'Moves an item from an end of one list to an end of another, or waits for one.',
    run(context) {
      const move = parseMove(context.args);
      if (moveOrWait(context, move)) context.journal.record('LMOVE', move.source, move.destination, move.from, move.to);
    },
  },
  {
    name: 'brpoplpush',
    arity: 4,
    flags: ['write', 'denyoom', 'blocking'],
    keys: KEYS,
    since: '2.2.0',
    syntax: 'source destination timeout',
    summary: 'Moves the tail of one list to the head of another, or waits for one.',
    run(context) {
      const move = parseTailToHead(context.args);
      if (moveOrWait(context, move)) context.journal.record('RPOPLPUSH', move.source, move.destination);
    },
  },
]);

function parseMove(args: Args): Move {
  return { source: args.next(), destination: args.next(), from: args.oneOf(ENDS), to: args.oneOf(ENDS) };
}

function parseTailToHead(args: Args): Move {
  return { source: args.next(), destination: args.next(), from: 'RIGHT', to: 'LEFT' };
}

/** Reads the timeout, and says whether an item moved. */
function moveOrWait(context: Context, move: Move): boolean {
  const timeout = parseTimeoutSeconds(context.args.next(), context.now);
  if (moveItem(context, move)) return true;
  // A wait that times out gives a null array, but one that can't begin gives a plain null.
  if (context.mayBlock) context.block({ keys: [move.source], type: 'list', timeout });
  else context.reply.null();
  return false;
}

/** False, with no reply, if the source doesn't exist. */
function moveItem({ db, environment, reply }: Context, { source, destination, from, to }: Move): boolean {
  const giver = db.edit(source, LIST);
  if (giver === undefined) return false;
  const taker = source.equals(destination) ? giver : (db.edit(destination, LIST) ?? environment.create(LIST));
  if (taker === giver) {
    const item = giver.at(from === 'LEFT' ? 0 : giver.size - 1).clone();
    reply.bulk(item);
    giver.drop(from, 1);
    giver.push(to, item);
  } else {
    giver.pop(from, (item) => {
      reply.bulk(item);
      taker.push(to, item);
    });
  }
  // The two halves of a move are one change.
  db.commit(destination, taker, pushAt(to), 1);
  db.commit(source, giver, popAt(from), 0);
  return true;
}
