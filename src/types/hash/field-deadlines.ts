import { Heap } from '../../support/heap';
import type { HeapEnvironment as Environment } from '../heap-collection';
import { MemberTable, removeDense } from '../member-table';

/** A timer, its boxed time, and its slots in the heap and the array. */
const TIMER_BYTES = 88;

interface FieldTimer {
  readonly field: string;
  readonly time: number;
  heapPosition: number;
}

/** When one hash's fields expire. The keyspace's timer wheel holds only the earliest. */
export class FieldDeadlines {
  private readonly fields: MemberTable;
  /** By the field's position. */
  private readonly timers: FieldTimer[] = [];
  private readonly heap = new Heap<FieldTimer>(isEarlier, notePosition);

  constructor(private readonly environment: Environment) {
    this.fields = new MemberTable(environment);
  }

  get bytes(): number {
    return this.fields.bytes + this.timers.length * TIMER_BYTES;
  }

  get earliest(): FieldTimer | undefined {
    return this.heap.first;
  }

  get(field: string): number | undefined {
    const position = this.fields.positionOf(field);
    return position < 0 ? undefined : this.timers[position].time;
  }

  set(field: string, time: number): void {
    const position = this.fields.add(field);
    if (position < this.timers.length) this.heap.removeAt(this.timers[position].heapPosition);
    this.timers[position] = { field: this.fields.members[position], time, heapPosition: 0 };
    this.heap.push(this.timers[position]);
  }

  delete(field: string): boolean {
    const position = this.fields.positionOf(field);
    if (position < 0) return false;
    this.heap.removeAt(this.timers[position].heapPosition);
    this.fields.removeAt(position);
    removeDense(this.timers, position);
    return true;
  }

  clone(): FieldDeadlines {
    const copy = new FieldDeadlines(this.environment);
    for (const { field, time } of this.timers) copy.set(field, time);
    return copy;
  }
}

function isEarlier(a: FieldTimer, b: FieldTimer): boolean {
  return a.time < b.time;
}

function notePosition(timer: FieldTimer, position: number): void {
  timer.heapPosition = position;
}
