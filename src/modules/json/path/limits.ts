/** Redis lets a path run for as long as it takes. These bounds keep one from stalling the server or filling the heap. */
import { fail } from '../../../support/errors';

export const MAX_PATH_BYTES = 1024 * 1024;
/** Of filters and parentheses together. */
export const MAX_NESTING = 128;
export const MAX_PATTERN_BYTES = 1024;
export const MAX_MATCHES = 2_000_000;
const MAX_WORK = 10_000_000;

/** The work left to one evaluation of a path. The unit is a visit to one value, and other work is priced to match. */
export class Budget {
  private left = MAX_WORK;

  spend(work: number): void {
    this.left -= work;
    if (this.left < 0) fail(`ERR JSONPath takes more than ${MAX_WORK} steps to evaluate`);
  }

  /** For copying or comparing a string. */
  spendOnText(text: string): void {
    this.spendOnBytes(text.length);
  }

  spendOnBytes(count: number): void {
    this.spend(1 + Math.floor(count / 64));
  }
}
