import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkRequirements, runUnit, type Setup } from './harness';
import { KNOWN_FAILURES } from './known-failures';
import { MODES, type Unit } from './units';
import { judge, type Verdict } from './verdict';

/** Runs units of Redis's Tcl suite one at a time and prints the results. True if every failure is a known one. */
export async function runSuite(
  units: Unit[],
  setup: Omit<Setup, 'scratch'>,
  print: (line: string) => void = console.log,
): Promise<boolean> {
  checkRequirements(setup.checkout, units);
  const scratch = mkdtempSync(join(tmpdir(), 'respite-upstream-'));
  print(`Logs are in ${scratch}`);
  let surprises = 0;
  for (const mode of MODES) {
    const verdicts: Verdict[] = [];
    for (const unit of units.filter((each) => each.mode === mode)) {
      const verdict = judge(unit, await runUnit(unit, { ...setup, scratch }), KNOWN_FAILURES);
      verdicts.push(verdict);
      surprises += verdict.surprises.length;
      print(summarize(`${mode} ${unit.name}`, [verdict]));
      for (const surprise of verdict.surprises) print(`  FAIL ${surprise}`);
      for (const name of verdict.fixed) print(`  NOW PASSES ${name}`);
    }
    if (verdicts.length > 0) print(`${summarize(`${mode} total`, verdicts)}\n`);
  }
  print(`Failures that are not in conformance/upstream/known-failures.ts: ${surprises}`);
  return surprises === 0;
}

function summarize(label: string, verdicts: Verdict[]): string {
  const [passed, failed, notRun] = (['passed', 'failed', 'notRun'] as const).map((count) =>
    verdicts.reduce((sum, verdict) => sum + verdict[count], 0),
  );
  const total = passed + failed + notRun;
  const score = `${label.padEnd(38)}${String(passed).padStart(4)} of ${total}`;
  if (passed === total) return score;
  // Rounded down, so that a failure never shows as 100%.
  const percent = (Math.floor((1000 * passed) / total) / 10).toFixed(1);
  return `${score} (${percent}%): ${failed} failed, ${notRun} not run`;
}
