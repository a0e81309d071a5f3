/*
 * A slot's migration, in the states that `redis-cli --cluster reshard` takes it through. Keys go from one keyspace to
 * the other in a single step, as a RESTORE and a DEL that replicas and files see as usual. No socket is involved, so
 * passwords, pending transactions and injected faults don't get in the way.
 */

import { slotOf } from '../../engine/cluster/key-slot';
import type { Engine } from '../../engine/engine';
import { Replayer } from '../../engine/replayer';
import { dumpValue } from '../../persistence/rdb/payload';
import { Args } from '../../protocol/args';
import { Bytes } from '../../support/bytes';
import { nextTurn, sleep } from '../../support/real-time';
import type { Group } from '../group';
import type { Node } from './node';
import { type Key, toKey } from './options';
import type { SharedTopology } from './shared-topology';

/** Clients are served between batches. */
const BATCH_KEYS = 100;

/** A migration that is half done. The old owner serves the keys that it still has, and answers ASK for the others. */
export interface SlotMove {
  /** Moves these keys, or all that are left, and resolves with how many there were. The slot keeps its owner. */
  moveKeys(keys?: readonly Key[]): Promise<number>;
  /** Moves the keys that are left, and gives the slot to its new owner. */
  finish(): Promise<void>;
  /** Brings back the keys that have gone, and leaves the slot with its owner. */
  abort(): Promise<void>;
}

/** @internal */
export class Migration implements SlotMove {
  private isOver = false;
  private readonly layout: number;

  constructor(
    private readonly group: Group,
    private readonly topology: SharedTopology,
    private readonly slot: number,
    private readonly from: Node,
    private readonly to: Node,
  ) {
    if (from === to) throw new Error(`slot ${slot} is on that node already`);
    if (topology.nodes.some(({ migrating, importing }) => migrating.has(slot) || importing.has(slot))) {
      throw new Error(`slot ${slot} is already moving`);
    }
    this.checkUp(from, to);
    this.layout = topology.layouts;
    to.importing.set(slot, from);
    from.migrating.set(slot, to);
  }

  async moveKeys(keys?: readonly Key[]): Promise<number> {
    if (keys === undefined) return this.moveAll(() => {});
    if (!Array.isArray(keys)) throw new TypeError('moveKeys takes an array of keys');
    const names = keys.map(toKey);
    const stray = names.find((key) => slotOf(key) !== this.slot);
    if (stray !== undefined) throw new Error(`the key "${stray.view()}" isn't in slot ${this.slot}`);
    return this.step((from, to) => transfer(names, from, to));
  }

  async finish(): Promise<void> {
    await this.moveAll((from, to) => {
      this.topology.bumpEpoch(to);
      this.end(from, to, to);
    });
    await this.group.caughtUp();
  }

  async abort(): Promise<void> {
    // All at once, or a client that had been told to ASK might arrive after its key had gone back.
    await this.step((from, to) => {
      transfer(this.keysAt(to, Number.POSITIVE_INFINITY), to, from);
      this.end(from, to, from);
    });
    await this.group.caughtUp();
  }

  /** `emptied` is called in the same step as the last key goes. */
  private async moveAll(emptied: (from: Node, to: Node) => void): Promise<number> {
    let moved = 0;
    const moveBatch = (from: Node, to: Node): boolean => {
      const keys = this.keysAt(from, BATCH_KEYS);
      moved += transfer(keys, from, to);
      if (keys.length < BATCH_KEYS) emptied(from, to);
      return keys.length < BATCH_KEYS;
    };
    while (!(await this.step(moveBatch))) await nextTurn();
    return moved;
  }

  /** Acts once both ends take writes. Either may have been replaced by its replica since the last step. */
  private async step<Result>(act: (from: Node, to: Node) => Result): Promise<Result> {
    for (;;) {
      const ends = [this.from, this.to].map((node) => node.primary ?? node);
      const [from, to] = ends;
      if (this.group.isClosed) throw new Error('the servers are closed');
      this.isOver ||= this.layout !== this.topology.layouts || from.migrating.get(this.slot) !== to;
      if (this.isOver) throw new Error(`this move of slot ${this.slot} is over`);
      this.checkUp(from, to);
      if (ends.map(engineOf).every(takesWrites)) return act(from, to);
      await sleep(1);
    }
  }

  private checkUp(...ends: Node[]): void {
    const down = ends.find(({ member }) => !member.isUp);
    if (down !== undefined) throw new Error(`can't move slot ${this.slot}: the node on port ${down.port} is down`);
  }

  private keysAt(node: Node, limit: number): Bytes[] {
    return Array.from(engineOf(node).cluster.keysIn(this.slot, limit) ?? [], ({ key }) => key.clone());
  }

  private end(from: Node, to: Node, owner: Node): void {
    this.isOver = true;
    from.migrating.delete(this.slot);
    to.importing.delete(this.slot);
    this.topology.assign([this.slot], owner);
  }
}

function engineOf({ member }: Node): Engine {
  return member.server.engine;
}

function takesWrites({ conditions, pauses }: Engine): boolean {
  return !conditions.isBusy && !conditions.isLoading && !pauses.isActive;
}

/** Returns how many of the keys existed. A key is deleted only once it has arrived. */
function transfer(keys: readonly Bytes[], from: Node, to: Node): number {
  const [source, target] = [from, to].map(engineOf);
  const [db] = source.keyspace.databases;
  const receiver = new Replayer(target);
  const { reply } = receiver.client;
  let moved = 0;
  source.stopwatch.tick();
  target.stopwatch.tick();
  try {
    for (const key of keys) {
      const entry = db.peekEvenOverdue(key);
      if (entry === undefined) continue;
      if (!entry.isOverdue) {
        const words = ['RESTORE', key, String(entry.deadline ?? 0), dumpValue(entry.value), 'REPLACE', 'ABSTTL'];
        const request = new Args(words.map((word) => (typeof word === 'string' ? Bytes.of(word) : word)));
        const error = receiver.apply(request, entry.lifetimesNote) ?? (reply.isError ? reply.text : undefined);
        if (error !== undefined) throw new Error(`can't move the key "${key.view()}": ${error}`);
        moved++;
      }
      if (db.delete(key)) source.journal.recordIn(db.number, ['DEL', key]);
      source.work.finish();
    }
  } finally {
    target.clients.disconnect(receiver.client);
  }
  return moved;
}
