import type { Path } from './syntax';
import type { Match, Tree } from './tree';

/** What a path matches, in Redis's order. One value can match twice, and one match can be inside another. */
export function select<Node>(path: Pick<Path, 'steps'>, tree: Tree<Node>, root: Node): Match<Node>[] {
  let matches: Match<Node>[] = [{ node: root, parent: undefined, key: '' }];
  for (const step of path.steps) {
    matches = matches.flatMap((parent): Match<Node>[] => {
      if (tree.kind(parent.node) !== (step.type === 'names' ? 'object' : 'array')) return [];
      if (step.type === 'names') {
        return step.names.flatMap((key) => {
          const node = tree.member(parent.node, key);
          return node === undefined ? [] : [{ node, parent, key }];
        });
      }
      const length = tree.length(parent.node);
      return step.indexes
        .map((index) => (index < 0 ? index + length : index))
        .filter((key) => key >= 0 && key < length)
        .map((key) => ({ node: tree.element(parent.node, key), parent, key }));
    });
  }
  return matches;
}
