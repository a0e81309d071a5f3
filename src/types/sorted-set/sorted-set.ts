import { SLOT_BYTES, stringBytes } from '../footprint';
import type { HeapEnvironment as Environment } from '../heap-collection';
import { HeapCollection } from '../heap-collection';
import { MemberTable, removeDense } from '../member-table';
import { type Precedes, ScoreTree, type Visitor } from './score-tree';

const OWN_BYTES = 480;
/** A score and a member in the tree, whose arrays have room to spare. */
const TREE_BYTES_PER_MEMBER = SLOT_BYTES * 3.5;

export interface Scored {
  readonly member: string;
  readonly score: number;
}

/** A Redis sorted set. A small one is only a tree, which it searches; a large one adds a table from member to score. */
export class SortedSet extends HeapCollection {
  private readonly tree = new ScoreTree();
  table: MemberTable | undefined = undefined;
  /** By position in the table. */
  private readonly scores: number[] = [];
  private textBytes = 0;

  constructor(private readonly server: Environment) {
    super('zset');
  }

  /** Of two with the same member, the later wins. */
  static of(entries: readonly Scored[], environment: Environment): SortedSet {
    const set = new SortedSet(environment);
    const longestAllowed = environment.config.get('zset-max-listpack-value');
    // The form is settled first, or the small one would lose the sign of a -0.
    if (entries.some(({ member }) => member.length > longestAllowed)) set.addTable();
    set.expect(entries.length);
    for (const { member, score } of entries) set.set(member, score);
    return set;
  }

  get size(): number {
    return this.tree.size;
  }

  get bytes(): number {
    const members = this.table === undefined ? this.textBytes : this.table.bytes + this.size * SLOT_BYTES;
    return OWN_BYTES + this.size * TREE_BYTES_PER_MEMBER + members;
  }

  get encoding(): string {
    return this.table === undefined ? 'listpack' : 'skiplist';
  }

  score(member: string): number | undefined {
    if (this.table === undefined) return this.tree.search(member);
    const position = this.table.positionOf(member);
    return position < 0 ? undefined : this.scores[position];
  }

  /** Takes the large form now if `count` members would need it on their own. */
  expect(count: number): void {
    if (this.table === undefined && count > this.server.config.get('zset-max-listpack-entries')) this.addTable();
  }

  /** Returns the score that the member had. */
  set(member: string, score: number): number | undefined {
    if (this.table === undefined) {
      const old = this.tree.search(member);
      if (old === undefined) this.expect(this.size + 1);
      if (old === undefined && member.length > this.server.config.get('zset-max-listpack-value')) this.addTable();
      // Redis's small form stores whole numbers as integers, which have no -0.
      if (this.table === undefined) return this.place(member, old, score + 0);
    }
    const position = this.table.add(member);
    const old = position < this.scores.length ? this.scores[position] : undefined;
    if (old !== score) this.scores[position] = score;
    // The table's copy of the string, so that an update doesn't leave the tree with a second.
    return this.place(this.table.members[position], old, score);
  }

  delete(member: string): boolean {
    const { table } = this;
    const position = table?.positionOf(member) ?? -1;
    const score = table === undefined ? this.tree.search(member) : position < 0 ? undefined : this.scores[position];
    if (score === undefined) return false;
    this.tree.delete(member, score);
    this.textBytes -= stringBytes(member);
    if (table !== undefined) {
      table.removeAt(position);
      removeDense(this.scores, position);
    }
    return true;
  }

  rank(member: string, score: number): number {
    return this.countWhile((other, itsScore) => itsScore < score || (itsScore === score && other < member));
  }

  countWhile(precedes: Precedes): number {
    return this.tree.countWhile(precedes);
  }

  /** Visits the ranks from `from` up to, but not including, `to`. */
  visit(from: number, to: number, reversed: boolean, visitor: Visitor): void {
    this.tree.visit(from, to, reversed, visitor);
  }

  entries(from = 0, to = this.size, reversed = false): Scored[] {
    const entries: Scored[] = [];
    this.visit(from, to, reversed, (member, score) => entries.push({ member, score }));
    return entries;
  }

  /** Positions run from 0 up to `size` in no promised order, and hold until the next change. */
  at(position: number): Scored {
    if (this.table === undefined) return this.entries(position, position + 1)[0];
    return { member: this.table.members[position], score: this.scores[position] };
  }

  /** Visits about `count` members, or all of a small set, and returns the cursor to resume from: 0 at the end. */
  scan(cursor: number, count: number, visitor: Visitor): number {
    const { table, scores } = this;
    if (table !== undefined) return table.scan(cursor, count, (at) => visitor(table.members[at], scores[at]));
    this.visit(0, this.size, false, visitor);
    return 0;
  }

  clone(): SortedSet {
    const copy = new SortedSet(this.server);
    if (this.table !== undefined) copy.addTable();
    this.visit(0, this.size, false, (member, score) => copy.set(member, score));
    return copy;
  }

  private place(member: string, old: number | undefined, score: number): number | undefined {
    if (old === score) return old;
    if (old === undefined) this.textBytes += stringBytes(member);
    else this.tree.delete(member, old);
    this.tree.add(member, score);
    return old;
  }

  private addTable(): void {
    if (this.table !== undefined) return;
    const table = new MemberTable(this.server);
    this.visit(0, this.size, false, (member, score) => {
      this.scores[table.add(member)] = score;
    });
    this.table = table;
  }
}
