/*
 * RE2 never backtracks, so a match takes at most the expression's size in steps for each byte of the text. A match
 * can't be interrupted, so that product is bounded beforehand. A command's matches together are bounded by time: most
 * take far fewer steps than they might, and a count of steps would refuse long searches that are quick.
 */
import { RE2JS } from 're2js';
import { fail } from '../../support/errors';
import { monotonicNow } from '../../support/real-time';
import { translate } from './posix-syntax';

/** For all of a command's expressions together, once their repetitions are written out. */
const MAX_SIZE = 20_000;
/** For one expression and one value. */
const MAX_STEPS = 25_000_000;
const STEPS_BETWEEN_READINGS = 100_000;

/** Tests for the expressions of one command, which share its limits. `milliseconds` is 0 for no limit of time. */
export function compileExpressions(
  patterns: readonly string[],
  ignoresCase: boolean,
  milliseconds: number,
): ((text: string) => boolean)[] {
  const deadline = monotonicNow() + (milliseconds || Infinity);
  let totalSize = 0;
  const translations = patterns.map((pattern) => {
    const translation = translate(pattern, ignoresCase);
    totalSize += translation.size;
    if (totalSize > MAX_SIZE) fail(`ERR regular expressions are too large, maximum is ${MAX_SIZE} terms once repeated`);
    return translation;
  });
  let untimedSteps = 0;
  return translations.map(({ source, size }) => {
    const expression = compile(source);
    return (text) => {
      const steps = size * (text.length + 1);
      if (steps > MAX_STEPS) fail(`ERR regular expression is too large for a value of ${text.length} bytes`);
      if (untimedSteps > STEPS_BETWEEN_READINGS) {
        if (monotonicNow() > deadline) fail('ERR search took longer than busy-reply-threshold, use a smaller range');
        untimedSteps = 0;
      }
      untimedSteps += steps;
      return expression.test(text);
    };
  });
}

function compile(source: string): RE2JS {
  try {
    return RE2JS.compile(source);
  } catch {
    // The syntax is our own, so only one of RE2's limits can be at fault.
    return fail('ERR regular expression is nested or repeated too deeply');
  }
}
