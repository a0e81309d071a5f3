import type { Field } from '../schema/schema';

/** The keys that an index, or one of its fields, has had to leave out. */
export interface Failures {
  readonly count: number;
  readonly lastError: string | undefined;
  readonly lastKey: string | undefined;
}

const NONE: Failures = { count: 0, lastError: undefined, lastKey: undefined };

export class FailureLog {
  /** Those of the whole index are under undefined. */
  private readonly byField = new Map<Field | undefined, Failures>();

  /** A field's, or with none the whole index's. */
  of(field?: Field): Failures {
    return this.byField.get(field) ?? NONE;
  }

  record(key: string, field: Field | undefined, message: string): void {
    for (const each of new Set([undefined, field])) {
      this.byField.set(each, { count: this.of(each).count + 1, lastError: message, lastKey: key });
    }
  }
}
