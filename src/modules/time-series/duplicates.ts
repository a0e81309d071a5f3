/** A dump numbers them from 1, in this order. */
export const DUPLICATE_POLICIES = ['block', 'last', 'first', 'min', 'max', 'sum'] as const;
export type DuplicatePolicy = (typeof DUPLICATE_POLICIES)[number];

/** The value that stays when a sample comes at the time of another. Undefined if the newcomer is refused. */
export function resolveDuplicate(policy: DuplicatePolicy, present: number, added: number): number | undefined {
  if (policy === 'block') return undefined;
  if (Number.isNaN(present) !== Number.isNaN(added)) {
    if (policy !== 'first' && policy !== 'last') return undefined;
    return Number.isNaN(added) ? present : added;
  }
  switch (policy) {
    case 'first':
      return present;
    case 'last':
      return added;
    case 'min':
      return Math.min(present, added);
    case 'max':
      return Math.max(present, added);
    case 'sum':
      return present + added;
  }
}
