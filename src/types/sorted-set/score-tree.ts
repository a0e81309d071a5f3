/*
 * Members in order of score, and then of bytes: a B+tree that counts what is under each node, so that finding a rank
 * is O(log n) too. Its nodes are a few flat arrays, where a skip list would be an object for each member.
 *
 * Leaves and branches have the same shape. A branch's `scores` and `members` repeat the first of each child.
 */

const MAX_WIDTH = 64;
const MIN_WIDTH = MAX_WIDTH / 4;

export type Visitor = (member: string, score: number) => void;
/** Must be true for a prefix of the order, and false from there on. */
export type Precedes = (member: string, score: number) => boolean;

class Node {
  count: number;

  constructor(
    public scores: number[],
    public members: string[],
    /** Undefined in a leaf. */
    public children: Node[] | undefined,
  ) {
    this.count = children?.reduce((sum, child) => sum + child.count, 0) ?? members.length;
  }

  /** How many of its own items come at or before this one. */
  upperBound(member: string, score: number): number {
    const { scores, members } = this;
    let low = 0;
    for (let high = scores.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (scores[middle] < score || (scores[middle] === score && members[middle] <= member)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  add(member: string, score: number): void {
    const at = this.upperBound(member, score);
    this.count++;
    if (this.children === undefined) {
      this.insertAt(at, member, score);
      return;
    }
    const child = Math.max(0, at - 1);
    this.children[child].add(member, score);
    this.mend(this.children, child);
  }

  delete(member: string, score: number): void {
    const at = this.upperBound(member, score) - 1;
    this.count--;
    if (this.children === undefined) {
      this.removeAt(at);
      return;
    }
    this.children[at].delete(member, score);
    if (this.children[at].members.length >= MIN_WIDTH) this.mend(this.children, at);
    else this.merge(this.children, Math.max(0, at - 1));
  }

  /** Splits a child that has grown too wide, and notes its first item. */
  mend(children: Node[], at: number): void {
    const child = children[at];
    this.scores[at] = child.scores[0];
    this.members[at] = child.members[0];
    if (child.members.length <= MAX_WIDTH) return;
    const half = child.members.length >> 1;
    const upper = new Node(child.scores.splice(half), child.members.splice(half), child.children?.splice(half));
    child.count -= upper.count;
    children.splice(at + 1, 0, upper);
    this.insertAt(at + 1, upper.members[0], upper.scores[0]);
  }

  visit(from: number, to: number, reversed: boolean, visitor: Visitor): void {
    const { children, members, scores } = this;
    if (children === undefined) {
      for (let step = 0; step < to - from; step++) {
        const at = reversed ? to - 1 - step : from + step;
        visitor(members[at], scores[at]);
      }
      return;
    }
    let edge = reversed ? this.count : 0;
    for (let step = 0; reversed ? edge > from : edge < to; step++) {
      const child = children[reversed ? children.length - 1 - step : step];
      const start = reversed ? edge - child.count : edge;
      const end = start + child.count;
      if (start < to && end > from)
        child.visit(Math.max(from, start) - start, Math.min(to, end) - start, reversed, visitor);
      edge = reversed ? start : end;
    }
  }

  search(member: string): number | undefined {
    if (this.children === undefined) {
      const at = this.members.indexOf(member);
      return at < 0 ? undefined : this.scores[at];
    }
    for (const child of this.children) {
      const score = child.search(member);
      if (score !== undefined) return score;
    }
    return undefined;
  }

  /** Joins a child with the next. If that makes one too wide, `mend` shares it out evenly. */
  private merge(children: Node[], at: number): void {
    const lower = children[at];
    const [upper] = children.splice(at + 1, 1);
    this.removeAt(at + 1);
    lower.scores.push(...upper.scores);
    lower.members.push(...upper.members);
    lower.children?.push(...(upper.children ?? []));
    lower.count += upper.count;
    this.mend(children, at);
  }

  // These two are `splice`, without the array that it returns.

  private insertAt(at: number, member: string, score: number): void {
    const { scores, members } = this;
    scores.push(score);
    for (let from = members.push(member) - 2; from >= at; from--) {
      scores[from + 1] = scores[from];
      members[from + 1] = members[from];
    }
    scores[at] = score;
    members[at] = member;
  }

  private removeAt(at: number): void {
    const { scores, members } = this;
    for (let from = at + 1; from < members.length; from++) {
      scores[from - 1] = scores[from];
      members[from - 1] = members[from];
    }
    scores.pop();
    members.pop();
  }
}

export class ScoreTree {
  private root = new Node([], [], undefined);

  get size(): number {
    return this.root.count;
  }

  /** The member must be absent. */
  add(member: string, score: number): void {
    const { root } = this;
    root.add(member, score);
    if (root.members.length <= MAX_WIDTH) return;
    const children = [root];
    this.root = new Node([root.scores[0]], [root.members[0]], children);
    this.root.mend(children, 0);
  }

  /** The member must be present, with this score. */
  delete(member: string, score: number): void {
    this.root.delete(member, score);
    if (this.root.children?.length === 1) this.root = this.root.children[0];
  }

  /** A member's score, in O(n). */
  search(member: string): number | undefined {
    return this.root.search(member);
  }

  countWhile(precedes: Precedes): number {
    let count = 0;
    for (let node = this.root; ; ) {
      const { members, scores, children } = node;
      let low = 0;
      for (let high = members.length; low < high; ) {
        const middle = (low + high) >> 1;
        if (precedes(members[middle], scores[middle])) low = middle + 1;
        else high = middle;
      }
      if (children === undefined || low === 0) return count + low;
      for (let at = 0; at < low - 1; at++) count += children[at].count;
      node = children[low - 1];
    }
  }

  /** Visits the ranks from `from` up to, but not including, `to`. */
  visit(from: number, to: number, reversed: boolean, visitor: Visitor): void {
    if (from < to) this.root.visit(from, to, reversed, visitor);
  }
}
