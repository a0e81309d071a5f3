import { fail } from '../../../support/errors';
import { type Budget, MAX_PATTERN_BYTES } from './limits';
import { compilePattern } from './regex.lazy';
import { integerScalar, type Operator, type Scalar } from './syntax';
import type { Tree } from './tree';

interface Container<Node> {
  readonly kind: 'array' | 'object';
  readonly node: Node;
}

export type Value<Node> = Scalar | Container<Node>;

const MAX_KEPT_PATTERNS = 16;

const isContainer = <Node>(value: Value<Node>): value is Container<Node> => typeof value === 'object' && value !== null;
const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';
const sign = <T>(a: T, b: T): number => (a < b ? -1 : a > b ? 1 : 0);

/** A filter's operators, for one evaluation of a path. */
export class Comparer<Node> {
  private readonly patterns = new Map<string, (text: string) => boolean>();

  constructor(
    private readonly tree: Tree<Node>,
    private readonly budget: Budget,
  ) {}

  read(node: Node): Value<Node> {
    const { tree } = this;
    const kind = tree.kind(node);
    switch (kind) {
      case 'null':
        return null;
      case 'boolean':
        return tree.boolean(node);
      case 'integer':
        return integerScalar(BigInt(tree.number(node)));
      case 'number':
        return Number(tree.number(node));
      case 'string': {
        const text = tree.string(node);
        this.budget.spendOnText(text);
        return text;
      }
      default:
        return { kind, node };
    }
  }

  /** Whether any pair of values satisfies the operator. `!=` is the opposite of `==`, so it holds for no values too. */
  holds(lefts: readonly Value<Node>[], operator: Operator, rights: readonly Value<Node>[]): boolean {
    if (operator === '!=') return !this.holds(lefts, '==', rights);
    return lefts.some((left) => rights.some((right) => this.holdsForPair(left, operator, right)));
  }

  private holdsForPair(left: Value<Node>, operator: Exclude<Operator, '!='>, right: Value<Node>): boolean {
    this.budget.spend(1);
    switch (operator) {
      case '==':
        return this.equal(left, right);
      case '<':
        return this.order(left, right) < 0;
      case '<=':
        return this.order(left, right) <= 0;
      case '>':
        return this.order(left, right) > 0;
      case '>=':
        return this.order(left, right) >= 0;
      case '=~':
        return typeof left === 'string' && typeof right === 'string' && this.pattern(right)(left);
    }
  }

  /** NaN for values that have no order: containers, and scalars of different types. */
  private order(left: Value<Node>, right: Value<Node>): number {
    if (isContainer(left) || isContainer(right)) return Number.NaN;
    if (typeof left === 'string') this.budget.spendOnText(left);
    if (typeof left === typeof right) return sign(left, right);
    return isNumeric(left) && isNumeric(right) ? sign(Number(left), Number(right)) : Number.NaN;
  }

  private equal(left: Value<Node>, right: Value<Node>): boolean {
    if (!isContainer(left) || !isContainer(right)) return this.order(left, right) === 0;
    if (left.kind !== right.kind) return false;
    const length = this.tree.length(left.node);
    this.budget.spend(length);
    this.budget.spendOnBytes(this.tree.scanLength(left.node) + this.tree.scanLength(right.node));
    if (length !== this.tree.length(right.node)) return false;
    return left.kind === 'array' ? this.equalElements(left.node, right.node) : this.equalMembers(left.node, right.node);
  }

  private equalElements(left: Node, right: Node): boolean {
    const others = [...this.tree.elements(right)];
    return [...this.tree.elements(left)].every((node, index) => this.equal(this.read(node), this.read(others[index])));
  }

  private equalMembers(left: Node, right: Node): boolean {
    for (const [name, node] of this.tree.members(left)) {
      this.budget.spendOnBytes(name.length + this.tree.scanLength(right));
      const other = this.tree.member(right, name);
      if (other === undefined || !this.equal(this.read(node), this.read(other))) return false;
    }
    return true;
  }

  private pattern(source: string): (text: string) => boolean {
    if (source.length > MAX_PATTERN_BYTES) fail(`ERR JSONPath pattern is longer than ${MAX_PATTERN_BYTES} bytes`);
    let test = this.patterns.get(source);
    if (!test) {
      if (this.patterns.size === MAX_KEPT_PATTERNS) this.patterns.clear();
      test = compilePattern(source, this.budget);
      this.patterns.set(source, test);
    }
    return test;
  }
}
