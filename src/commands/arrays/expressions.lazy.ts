/*
 * RE2 never backtracks, so a match takes at most the expression's size in steps for each byte of the text. That leaves
 * the size to bound: counted repetition lets 2 KB of pattern spell a million steps.
 */
import { RE2JS } from 're2js';
import { fail } from '../../support/errors';
import { translate } from './posix-syntax';

/** For all of a command's expressions together, once their repetitions are written out. */
const MAX_SIZE = 20_000;
/** Up to this size they may read any amount of text, since the time then grows only with the text. */
const FREE_SIZE = 100;
/** What the rest of their size, times the bytes that they read, may come to. */
const MAX_STEPS = 50_000_000;

/** Tests for the expressions of one command, which share its limits. */
export function compileExpressions(patterns: readonly string[], ignoresCase: boolean): ((text: string) => boolean)[] {
  let totalSize = 0;
  const translations = patterns.map((pattern) => {
    const translation = translate(pattern, ignoresCase);
    totalSize += translation.size;
    if (totalSize > MAX_SIZE) fail(`ERR regular expressions are too large, maximum is ${MAX_SIZE} terms once repeated`);
    return translation;
  });
  const chargedShare = Math.max(0, 1 - FREE_SIZE / totalSize);
  let steps = 0;
  return translations.map(({ source, size }) => {
    const expression = compile(source);
    return (text) => {
      steps += size * chargedShare * (text.length + 1);
      if (steps > MAX_STEPS) fail('ERR regular expressions are too large for this much text, use a smaller range');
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
