/** The kinds of value, named as `JSON.TYPE` names them: a `number` is a float. */
export type Kind = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

/**
 * All that a path needs of a document. A `Node` is any handle other than `undefined`, and must stay valid while the
 * document is unchanged. Each method is called only with a node of a kind that it suits. Names and strings are their
 * unescaped UTF-8 bytes, as latin1 strings.
 */
export interface Tree<Node> {
  kind(node: Node): Kind;
  boolean(node: Node): boolean;
  /** The value of an integer or a float. An integer that a double can't hold must be a bigint. */
  number(node: Node): number | bigint;
  string(node: Node): string;
  /** How many elements an array has, or members an object. */
  length(node: Node): number;
  /** How many bytes a look inside an array or object may have to scan, so that it can be charged for. */
  scanLength(container: Node): number;
  member(object: Node, name: string): Node | undefined;
  /** `index` is within the array. */
  element(array: Node, index: number): Node;
  members(object: Node): Iterable<readonly [name: string, value: Node]>;
  elements(array: Node): Iterable<Node>;
}

/** A value that a path selected, and the way to it. */
export interface Match<Node> {
  readonly node: Node;
  /** The match for the array or object that holds it. The root has none. */
  readonly parent: Match<Node> | undefined;
  /** Its name or index in the parent, and '' for the root. */
  readonly key: string | number;
}

/** The names and indexes that lead from the root to a match. */
export function locationOf<Node>(match: Match<Node>): (string | number)[] {
  const keys: (string | number)[] = [];
  for (let at = match; at.parent; at = at.parent) keys.push(at.key);
  return keys.reverse();
}
