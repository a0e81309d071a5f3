import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { Args } from '../../protocol/args';
import { fail, wrongArity } from '../../support/errors';
import type { Context } from '../framework/context';
import type { CommandDeclaration } from '../framework/family';

export const SET_UP_FLAGS = ['admin', 'stale', 'no_async_loading'] as const;
const BAD_SLOT = 'ERR Invalid or out of range slot';

/** What a script that sets up a one-node cluster sends. The node serves every slot with or without it. */
export const SET_UP: readonly CommandDeclaration[] = [
  {
    name: 'cluster|addslots',
    arity: -3,
    flags: SET_UP_FLAGS,
    since: '3.0.0',
    syntax: 'slot [slot ...]',
    summary: 'Assigns slots to this node, once each. It serves the other slots too.',
    run(context) {
      const slots: number[] = [];
      while (!context.args.done) slots.push(parseSlot(context.args));
      assign(context, slots);
    },
  },
  {
    name: 'cluster|addslotsrange',
    arity: -4,
    flags: SET_UP_FLAGS,
    since: '7.0.0',
    syntax: 'start-slot end-slot [start-slot end-slot ...]',
    summary: 'Assigns ranges of slots to this node, once each. It serves the other slots too.',
    run(context) {
      if (context.args.remaining % 2 !== 0) fail(wrongArity('cluster|addslotsrange'));
      assign(context, slotsInRanges(context.args));
    },
  },
  {
    name: 'cluster|set-config-epoch',
    arity: 3,
    flags: SET_UP_FLAGS,
    since: '3.0.0',
    syntax: 'config-epoch',
    summary: "Sets this node's epoch, if it is still 0.",
    run({ args, engine: { cluster }, reply }) {
      const epoch = BigInt(args.int64());
      if (epoch < 0n) fail(`ERR Invalid config epoch specified: ${epoch}`);
      if (cluster.epoch !== 0n) fail('ERR Node config epoch is already non-zero');
      cluster.epoch = epoch;
      reply.ok();
    },
  },
  {
    name: 'cluster|bumpepoch',
    arity: 2,
    flags: SET_UP_FLAGS,
    tips: ['nondeterministic_output'],
    since: '3.0.0',
    syntax: '',
    summary: "Raises this node's epoch from 0 to 1. Any other is already the cluster's highest.",
    run({ engine: { cluster }, reply }) {
      const outcome = cluster.epoch === 0n ? 'BUMPED' : 'STILL';
      cluster.epoch ||= 1n;
      reply.status(`${outcome} ${cluster.epoch}`);
    },
  },
  {
    name: 'cluster|saveconfig',
    arity: 2,
    flags: SET_UP_FLAGS,
    since: '3.0.0',
    syntax: '',
    summary: 'Accepted and inert: the node needs no file to serve every slot after a restart.',
    run: ({ reply }) => reply.ok(),
  },
];

export function parseSlot(args: Args): number {
  return args.integerBetween(0, SLOT_COUNT - 1, BAD_SLOT);
}

/** Lazy, since Redis finds fault with one range before it reads the next. */
function* slotsInRanges(args: Args): Iterable<number> {
  while (!args.done) {
    const [start, end] = [parseSlot(args), parseSlot(args)];
    if (start > end) fail(`ERR start slot number ${start} is greater than end slot number ${end}`);
    for (let slot = start; slot <= end; slot++) yield slot;
  }
}

function assign({ engine: { cluster }, reply }: Context, slots: Iterable<number>): void {
  const added = new Set<number>();
  for (const slot of slots) {
    if (cluster.assignedSlots.has(slot)) fail(`ERR Slot ${slot} is already busy`);
    if (added.has(slot)) fail(`ERR Slot ${slot} specified multiple times`);
    added.add(slot);
  }
  for (const slot of added) cluster.assignedSlots.add(slot);
  reply.ok();
}
