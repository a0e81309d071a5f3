import type { Unit } from './units';

export interface KnownFailure {
  unit: string;
  reason: string;
  /** The names of tests that fail. An error between tests goes by the name `exception: MESSAGE`. */
  tests?: string[];
  /** How many tests don't run, and so can't be named by the harness. */
  notRun?: number;
}

export interface Verdict {
  passed: number;
  failed: number;
  /** Tests that Redis passes and this run never reached, because of an exception, a condition or the time limit. */
  notRun: number;
  /** What the known failures don't account for. */
  surprises: string[];
  /** Known failures that didn't happen. */
  fixed: string[];
}

const PASS = /^\[ok\]: (.*?)(?: \(\d+ ms\))?$/gm;
const FAILED_TEST = /^\[err\]: (.*) in tests\/\S+\.tcl$/gm;
const EXCEPTION = /^\[(?:err|exception)\]: (?!.* in tests\/\S+\.tcl$)(.*)$/gm;
const LAST_WORDS = /^ +The End$/m;

/** Compares what the harness printed for a unit with what Redis passes and with the known failures. */
export function judge(unit: Unit, log: string, knownFailures: KnownFailure[]): Verdict {
  const find = (pattern: RegExp) => Array.from(log.matchAll(pattern), ([, text]) => text);
  const passes = find(PASS);
  const failedTests = find(FAILED_TEST);
  const failures = [...failedTests, ...find(EXCEPTION).map((message) => `exception: ${message}`)];
  const notRun = Math.max(0, unit.reference - passes.length - failedTests.length);

  const known = knownFailures.filter((failure) => failure.unit === unit.name);
  const knownTests = known.flatMap(({ tests = [] }) => tests);
  const knownNotRun = known.reduce((sum, failure) => sum + (failure.notRun ?? 0), 0);

  const surprises = failures.filter((name) => !knownTests.includes(name));
  if (notRun > knownNotRun) surprises.push(`tests not run: ${notRun}, where ${knownNotRun} are known`);
  if (!LAST_WORDS.test(log)) surprises.push('the harness did not finish');

  const fixed = knownTests.filter((name) => passes.includes(name) && !failures.includes(name));
  if (notRun < knownNotRun) fixed.push(`tests not run: ${notRun}, where ${knownNotRun} are known`);

  return { passed: passes.length, failed: failedTests.length, notRun, surprises, fixed };
}
