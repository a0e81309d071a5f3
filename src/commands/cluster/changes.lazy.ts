/*
 * In Redis these commands change one node's view, and gossip spreads or undoes the change. Here there is one view, so
 * each has at once the effect that gossip would settle on.
 */

import { SLOT_COUNT } from '../../engine/cluster/key-slot';
import type { ClusterNode, Topology } from '../../engine/cluster/topology';
import type { Args } from '../../protocol/args';
import { fail, wrongArity } from '../../support/errors';
import type { Context } from '../framework/context';
import { badSubcommand } from '../framework/help';
import { parseSlot } from './parse-slot';
import { parseNode, type View } from './view';

const BAD_ACTION = 'ERR Invalid CLUSTER SETSLOT action or number of arguments. Try CLUSTER HELP';
const ONE_NODE = 'the cluster is always one node that owns every slot';

interface Membership extends View {
  readonly topology: Topology;
}

/** A server that is a cluster by itself serves every slot anyway, but takes what a set-up script sends it. */
export function addSlots({ args, engine: { cluster }, reply }: Context, form: 'list' | 'ranges'): void {
  const { topology, myself, assignedSlots } = cluster;
  const slots = distinct(form === 'list' ? slotsInList(args) : slotsInRanges(args, 'addslotsrange'), (slot) => {
    if (topology?.ownerOf(slot) !== undefined || assignedSlots.has(slot)) fail(`ERR Slot ${slot} is already busy`);
  });
  if (topology === undefined || myself === undefined) {
    for (const slot of slots) assignedSlots.add(slot);
  } else {
    if (myself.primary !== undefined) fail('ERR Only a master can be assigned slots');
    for (const slot of slots) myself.importing.delete(slot);
    topology.assign(slots, myself);
  }
  reply.ok();
}

export function deleteSlots(context: Context, form: 'list' | 'ranges'): void {
  const { args, reply } = context;
  const { topology } = membership(context);
  const slots = distinct(form === 'list' ? slotsInList(args) : slotsInRanges(args, 'delslotsrange'), (slot) => {
    if (topology.ownerOf(slot) === undefined) fail(`ERR Slot ${slot} is already unassigned`);
  });
  topology.assign(slots, undefined);
  reply.ok();
}

export function flushSlots(context: Context): void {
  const { topology, myself } = membership(context);
  if (context.db.size > 0) fail('ERR DB must be empty to perform CLUSTER FLUSHSLOTS.');
  topology.assign(slotsOwnedBy(topology, myself), undefined);
  context.reply.ok();
}

export function setSlot(context: Context): void {
  const { args, reply } = context;
  const view = membership(context);
  const { topology, myself } = view;
  if (myself.primary !== undefined) fail('ERR Please use SETSLOT only with masters.');
  const slot = parseSlot(args);
  const action = args.oneOf(['MIGRATING', 'IMPORTING', 'STABLE', 'NODE'], BAD_ACTION);
  if (args.remaining !== (action === 'STABLE' ? 0 : 1)) fail(BAD_ACTION);
  const isMine = topology.ownerOf(slot) === myself;
  const parsePrimary = (complaint?: string): ClusterNode => {
    const node = parseNode(args, view, complaint);
    return node.primary === undefined ? node : fail('ERR Target node is not a master');
  };
  if (action === 'MIGRATING') {
    if (!isMine) fail(`ERR I'm not the owner of hash slot ${slot}`);
    myself.migrating.set(slot, parsePrimary("I don't know about node"));
  } else if (action === 'IMPORTING') {
    if (isMine) fail(`ERR I'm already the owner of hash slot ${slot}`);
    myself.importing.set(slot, parsePrimary("I don't know about node"));
  } else if (action === 'STABLE') {
    myself.migrating.delete(slot);
    myself.importing.delete(slot);
  } else {
    handOver(view, slot, parsePrimary(), context.engine.cluster.countKeysIn(slot) > 0);
  }
  reply.ok();
}

export function setConfigEpoch({ args, engine: { cluster }, reply }: Context): void {
  const { topology, myself } = cluster;
  const epoch = BigInt(args.int64());
  if (epoch < 0n) fail(`ERR Invalid config epoch specified: ${epoch}`);
  if (topology !== undefined && topology.nodes.length > 1)
    fail('ERR The user can assign a config epoch only when the node does not know any other node.');
  const node = myself ?? cluster;
  if (node.epoch !== 0n) fail('ERR Node config epoch is already non-zero');
  node.epoch = epoch;
  reply.ok();
}

export function bumpEpoch({ engine: { cluster }, reply }: Context): void {
  const { topology, myself } = cluster;
  const node = myself ?? cluster;
  const before = node.epoch;
  if (topology !== undefined && myself !== undefined) topology.bumpEpoch(myself);
  else cluster.epoch ||= 1n;
  reply.status(`${node.epoch === before ? 'STILL' : 'BUMPED'} ${node.epoch}`);
}

export function failover(context: Context): void {
  const { args, reply } = context;
  const { topology, myself } = membership(context);
  if (args.remaining > 1) fail(badSubcommand(args));
  const mode = args.done ? 'planned' : args.oneOf(['FORCE', 'TAKEOVER']) === 'FORCE' ? 'force' : 'takeover';
  if (myself.primary === undefined) fail('ERR You should send CLUSTER FAILOVER to a replica');
  if (mode === 'planned' && myself.primary.health !== 'online')
    fail('ERR Master is down or failed, please use CLUSTER FAILOVER FORCE');
  topology.promote(myself, mode);
  reply.ok();
}

export function replicate(context: Context): void {
  const view = membership(context);
  const { topology, myself } = view;
  const primary = parseNode(context.args, view);
  if (primary === myself) fail("ERR Can't replicate myself");
  if (primary.primary !== undefined) fail('ERR I can only replicate a master, not a replica.');
  if (myself.primary === undefined && (context.db.size > 0 || slotsOwnedBy(topology, myself).length > 0))
    fail('ERR To set a master the node must be empty and without assigned slots.');
  if (myself.primary !== primary) topology.replicate(myself, primary);
  context.reply.ok();
}

function membership({ args, engine: { cluster } }: Context): Membership {
  const { topology, myself } = cluster;
  if (topology !== undefined && myself !== undefined) return { topology, myself };
  return fail(`ERR CLUSTER ${args.words[1].toString().toUpperCase()} is not supported: ${ONE_NODE}`);
}

/** SETSLOT NODE. */
function handOver({ topology, myself }: Membership, slot: number, heir: ClusterNode, holdsKeys: boolean): void {
  const owner = topology.ownerOf(slot);
  if (owner === myself && heir !== myself && holdsKeys)
    fail(`ERR Can't assign hashslot ${slot} to a different node while I still hold keys for this hash slot.`);
  if (!holdsKeys) myself.migrating.delete(slot);
  if (heir === myself && myself.importing.delete(slot)) topology.bumpEpoch(myself);
  // A bystander's word moves nothing in Redis, where the owner goes on serving the slot, and keeps its keys.
  if (owner === heir || (owner !== undefined && owner !== myself && heir !== myself)) return;
  topology.assign([slot], heir);
  if (owner?.config.get('cluster-allow-replica-migration') && slotsOwnedBy(topology, owner).length === 0)
    topology.replicate(owner, heir);
}

function slotsOwnedBy(topology: Topology, node: ClusterNode): number[] {
  const slots: number[] = [];
  for (let slot = 0; slot < SLOT_COUNT; slot++) if (topology.ownerOf(slot) === node) slots.push(slot);
  return slots;
}

function slotsInList(args: Args): number[] {
  const slots: number[] = [];
  while (!args.done) slots.push(parseSlot(args));
  return slots;
}

/** Lazy, since Redis finds fault with one range before it reads the next. */
function* slotsInRanges(args: Args, subcommand: string): Iterable<number> {
  if (args.remaining % 2 !== 0) fail(wrongArity(`cluster|${subcommand}`));
  while (!args.done) {
    const [start, end] = [parseSlot(args), parseSlot(args)];
    if (start > end) fail(`ERR start slot number ${start} is greater than end slot number ${end}`);
    for (let slot = start; slot <= end; slot++) yield slot;
  }
}

function distinct(slots: Iterable<number>, check: (slot: number) => void): Set<number> {
  const seen = new Set<number>();
  for (const slot of slots) {
    check(slot);
    if (seen.has(slot)) fail(`ERR Slot ${slot} specified multiple times`);
    seen.add(slot);
  }
  return seen;
}
