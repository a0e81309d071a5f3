export type Step =
  | { readonly type: 'names'; readonly names: readonly string[] }
  | { readonly type: 'indexes'; readonly indexes: readonly number[] }
  | { readonly type: 'slice'; readonly start: number; readonly end: number; readonly stride: number }
  | { readonly type: 'children' }
  /** `..`: the value itself, and all that is inside it. Another step always follows. */
  | { readonly type: 'descendants' }
  | { readonly type: 'filter'; readonly condition: Condition };

export type Operator = '==' | '!=' | '<' | '<=' | '>' | '>=' | '=~';

export type Condition =
  | { readonly type: 'or' | 'and'; readonly conditions: readonly Condition[] }
  | { readonly type: 'exists'; readonly operand: Operand }
  | { readonly type: 'comparison'; readonly left: Operand; readonly operator: Operator; readonly right: Operand };

/** An integer is a bigint, a float is a number, and a string is UTF-8 bytes as latin1. */
export type Scalar = null | boolean | bigint | number | string;

export type Operand =
  { readonly type: 'literal'; readonly value: Scalar } | { readonly type: '@' | '$'; readonly steps: readonly Step[] };

export interface Path {
  /** As the client wrote it. */
  readonly text: string;
  /** It doesn't begin with `$`, so commands reply with one value instead of a list of matches. */
  readonly isLegacy: boolean;
  /** The same path written with `$`, which is how some errors quote a legacy path. */
  readonly fixedText: string;
  /** The root has none. */
  readonly steps: readonly Step[];
}

/** Redis takes an integer outside the signed 64-bit range for a float. */
export function integerScalar(value: bigint): Scalar {
  return BigInt.asIntN(64, value) === value ? value : Number(value);
}

function soleKey(step: Step): string | number | undefined {
  const keys = step.type === 'names' ? step.names : step.type === 'indexes' ? step.indexes : [];
  return keys.length === 1 ? keys[0] : undefined;
}

/** Whether each step is one name or one index. Only such a path can create a member. */
export function isStatic(path: Path): boolean {
  return path.steps.every((step) => soleKey(step) !== undefined);
}

/** Splits a static path into the path of its parent and its last name or index. The root and other paths give nothing. */
export function splitLast(path: Path): { parent: Pick<Path, 'steps'>; key: string | number } | undefined {
  const last = path.steps.at(-1);
  const key = last && isStatic(path) ? soleKey(last) : undefined;
  return key === undefined ? undefined : { parent: { steps: path.steps.slice(0, -1) }, key };
}
