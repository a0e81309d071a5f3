import { RE2JS, RE2JSException } from 're2js';
import type { Budget } from './limits';

/** Compiling is slow, above all for a range of characters whose case is ignored. */
const WORK_PER_PATTERN_BYTE = 500;
/** At worst, every instruction of a pattern's program runs for every character. */
const INSTRUCTIONS_PER_WORK = 8;

const decode = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();

/** Gives a test for a match anywhere in a string, which takes linear time. A malformed pattern matches nothing. */
export function compilePattern(pattern: string, budget: Budget): (text: string) => boolean {
  budget.spend(pattern.length * WORK_PER_PATTERN_BYTE);
  let program: RE2JS;
  try {
    program = RE2JS.compile(decode(pattern));
  } catch (error) {
    if (error instanceof RE2JSException) return () => false;
    throw error;
  }
  const size = program.programSize();
  budget.spend(size);
  return (text) => {
    budget.spend(Math.ceil(((text.length + 1) * size) / INSTRUCTIONS_PER_WORK));
    return program.test(decode(text));
  };
}
