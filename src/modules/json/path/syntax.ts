export type Step =
  | { readonly type: 'names'; readonly names: readonly string[] }
  | { readonly type: 'indexes'; readonly indexes: readonly number[] };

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

/** Whether each step is one name or one index. Only such a path can create a member. */
export function isStatic(path: Path): boolean {
  return path.steps.every((step) => (step.type === 'names' ? step.names : step.indexes).length === 1);
}

/** Splits a static path into the path of its parent and its last name or index. The root and other paths give nothing. */
export function splitLast(path: Path): { parent: Pick<Path, 'steps'>; key: string | number } | undefined {
  const last = path.steps.at(-1);
  if (!last || !isStatic(path)) return undefined;
  const [key = ''] = last.type === 'names' ? last.names : last.indexes;
  return { parent: { steps: path.steps.slice(0, -1) }, key };
}
