import { fail } from '../../../support/errors';
import { Comparer, type Value } from './compare';
import { Budget, MAX_MATCHES } from './limits';
import type { Condition, Operand, Path, Step } from './syntax';
import type { Match, Tree } from './tree';

/** What a path matches, in Redis's order. One value can match twice, and one match can be inside another. */
export function select<Node>(path: Pick<Path, 'steps'>, tree: Tree<Node>, root: Node): Match<Node>[] {
  return new Selection(tree, root).follow(path.steps, root);
}

type Keep<Node> = (match: Match<Node>) => void;

/** One evaluation of a path. Each step turns a list of matches into the next, so a long path needs no deep stack. */
class Selection<Node> {
  private readonly budget = new Budget();
  private comparer: Comparer<Node> | undefined;
  /** A filter's operand that starts at `$` is the same for every candidate. */
  private rootedValues: Map<Operand, Value<Node>[]> | undefined;

  constructor(
    private readonly tree: Tree<Node>,
    private readonly root: Node,
  ) {}

  follow(steps: readonly Step[], start: Node): Match<Node>[] {
    let matches: Match<Node>[] = [{ node: start, parent: undefined, key: '' }];
    for (const step of steps) {
      const next: Match<Node>[] = [];
      const keep: Keep<Node> = (match) => {
        if (next.push(match) > MAX_MATCHES) fail(`ERR JSONPath matches more than ${MAX_MATCHES} values`);
      };
      for (const match of matches) this.take(step, match, keep);
      matches = next;
      if (matches.length === 0) break;
    }
    return matches;
  }

  private take(step: Step, from: Match<Node>, keep: Keep<Node>): void {
    const kind = this.tree.kind(from.node);
    if (kind !== 'array' && kind !== 'object') return;
    const looks = step.type === 'names' ? step.names.length : step.type === 'indexes' ? step.indexes.length : 1;
    this.budget.spendOnBytes(looks * this.tree.scanLength(from.node));
    switch (step.type) {
      case 'names':
        if (kind === 'object') this.named(from, step.names, keep);
        break;
      case 'indexes':
        if (kind === 'array') this.indexed(from, step.indexes, keep);
        break;
      case 'slice':
        if (kind === 'array') this.sliced(from, step, keep);
        break;
      case 'children':
        this.children(from, keep);
        break;
      case 'descendants':
        // Scalars are left out, since the step that follows could find nothing in them.
        keep(from);
        this.children(from, (child) => this.take(step, child, keep));
        break;
      case 'filter':
        this.children(from, (child) => this.satisfies(child.node, step.condition) && keep(child));
    }
  }

  private named(parent: Match<Node>, names: readonly string[], keep: Keep<Node>): void {
    for (const key of names) {
      this.budget.spendOnText(key);
      const node = this.tree.member(parent.node, key);
      if (node !== undefined) keep({ node, parent, key });
    }
  }

  /** As in Redis, an index before the start means the first element. */
  private indexed(parent: Match<Node>, indexes: readonly number[], keep: Keep<Node>): void {
    this.budget.spend(indexes.length);
    const length = this.tree.length(parent.node);
    for (const index of indexes) {
      const key = clamp(index, length);
      if (key < length) keep({ node: this.tree.element(parent.node, key), parent, key });
    }
  }

  private sliced(parent: Match<Node>, slice: Extract<Step, { type: 'slice' }>, keep: Keep<Node>): void {
    const length = this.tree.length(parent.node);
    const end = clamp(slice.end, length);
    for (let key = clamp(slice.start, length); key < end; key += slice.stride) {
      this.budget.spend(1);
      keep({ node: this.tree.element(parent.node, key), parent, key });
    }
  }

  private children(parent: Match<Node>, visit: Keep<Node>): void {
    const { tree, budget } = this;
    if (tree.kind(parent.node) === 'object') {
      for (const [key, node] of tree.members(parent.node)) {
        budget.spendOnText(key);
        visit({ node, parent, key });
      }
      return;
    }
    let key = 0;
    for (const node of tree.elements(parent.node)) {
      budget.spend(1);
      visit({ node, parent, key: key++ });
    }
  }

  private satisfies(node: Node, condition: Condition): boolean {
    this.budget.spend(1);
    switch (condition.type) {
      case 'or':
        return condition.conditions.some((each) => this.satisfies(node, each));
      case 'and':
        return condition.conditions.every((each) => this.satisfies(node, each));
      case 'exists':
        return this.valuesOf(condition.operand, node).length > 0;
      case 'comparison': {
        const { left, operator, right } = condition;
        return this.comparing().holds(this.valuesOf(left, node), operator, this.valuesOf(right, node));
      }
    }
  }

  private valuesOf(operand: Operand, current: Node): Value<Node>[] {
    if (operand.type === 'literal') return [operand.value];
    if (operand.type === '@') return this.valuesAt(operand.steps, current);
    this.rootedValues ??= new Map();
    const values = this.rootedValues.get(operand) ?? this.valuesAt(operand.steps, this.root);
    this.rootedValues.set(operand, values);
    return values;
  }

  private valuesAt(steps: readonly Step[], start: Node): Value<Node>[] {
    return this.follow(steps, start).map(({ node }) => this.comparing().read(node));
  }

  private comparing(): Comparer<Node> {
    this.comparer ??= new Comparer(this.tree, this.budget);
    return this.comparer;
  }
}

/** Counts a negative index from the end, and keeps the result between 0 and `length`. */
function clamp(index: number, length: number): number {
  return index < 0 ? Math.max(index + length, 0) : Math.min(index, length);
}
