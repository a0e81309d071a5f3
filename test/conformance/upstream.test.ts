import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { KNOWN_FAILURES } from '../../conformance/upstream/known-failures';
import { runSuite } from '../../conformance/upstream/suite';
import { type Mode, selectUnits, type Unit } from '../../conformance/upstream/units';
import { judge } from '../../conformance/upstream/verdict';
import { ask } from '../../conformance/wire/connection';
import { scratchFolder } from '../support/server';

const succeeds = (program: string, ...args: string[]) => spawnSync(program, args, { stdio: 'ignore' }).status === 0;
const hasTcl = succeeds('tclsh');
const hasNamespaces = succeeds('unshare', '-rnpf', '--mount-proc', 'ip', 'link', 'set', 'lo', 'up');

const UNIT: Unit = { mode: 'external', name: 'unit/x', reference: 2 };
const END = '\n      The End\n';
const ok = (name: string) => `[ok]: ${name} (3 ms)\n`;
const err = (name: string) => `[err]: ${name} in tests/unit/x.tcl\nExpected 1 to equal 2\n`;

describe('the verdict on a unit', () => {
  it('counts a failure once, even beside as many passes as Redis has', () => {
    const log = `${ok('a')}${ok('b')}${err('c')}${END}*** ${err('c')}`;
    expect(judge(UNIT, log, [])).toEqual({ passed: 2, failed: 1, notRun: 0, surprises: ['c'], fixed: [] });
  });

  it('accepts a known failure of this unit only', () => {
    const known = [
      { unit: 'unit/x', tests: ['a'], reason: '' },
      { unit: 'unit/y', tests: ['b'], reason: '' },
    ];
    expect(judge(UNIT, err('a') + err('b') + END, known).surprises).toEqual(['b']);
  });

  it('names the known failures that now pass', () => {
    const known = [{ unit: 'unit/x', tests: ['a'], notRun: 1, reason: '' }];
    expect(judge(UNIT, ok('a') + ok('b') + END, known)).toMatchObject({
      surprises: [],
      fixed: ['a', 'tests not run: 0, where 1 are known'],
    });
  });

  it('counts the tests that an exception kept from running', () => {
    expect(judge(UNIT, `${ok('a')}[err]: I/O error\n  while executing\n${END}`, [])).toMatchObject({
      failed: 0,
      notRun: 1,
      surprises: ['exception: I/O error', 'tests not run: 1, where 0 are known'],
    });
  });

  it('fails a harness that never finished', () => {
    expect(judge(UNIT, ok('a') + ok('b'), []).surprises).toEqual(['the harness did not finish']);
  });
});

it('selects units by mode and by name', () => {
  expect(selectUnits(undefined, ['acl', 'unit/type/set']).map(({ mode }) => mode)).toEqual(['external', 'drop-in']);
  expect(() => selectUnits('external', ['acl'])).toThrow('"acl" is not one of these units: unit/bitfield');
  expect(() => selectUnits('inside')).toThrow('--mode takes external or drop-in, not "inside"');
});

it('knows failures only of listed units', () => {
  expect(selectUnits().map(({ name }) => name)).toEqual(expect.arrayContaining(KNOWN_FAILURES.map(({ unit }) => unit)));
});

/** A checkout whose harness is the given Tcl. */
function setUpCheckout(mode: Mode, harness: string) {
  const checkout = scratchFolder();
  mkdirSync(join(checkout, 'tests/unit'), { recursive: true });
  writeFileSync(join(checkout, 'tests/unit/x.tcl'), '');
  writeFileSync(join(checkout, 'tests/test_helper.tcl'), harness);
  vi.stubEnv('TMPDIR', scratchFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  const lines: string[] = [];
  const server = [process.execPath, join(__dirname, '../../dist/cli.js')];
  const run = (secondsPerUnit = 60) =>
    runSuite([{ ...UNIT, mode }], { checkout, server, secondsPerUnit }, (line) => lines.push(line));
  return { checkout, lines, run };
}

it('refuses a folder that is not a checkout', async () => {
  const setup = { checkout: scratchFolder(), server: [], secondsPerUnit: 1 };
  await expect(runSuite([UNIT], setup)).rejects.toThrow('has no tests/test_helper.tcl');
});

it('refuses the drop-in units where it cannot make a network namespace', async () => {
  const { run } = setUpCheckout('drop-in', '');
  vi.stubEnv('PATH', scratchFolder());
  await expect(run()).rejects.toThrow('only in a private network namespace');
});

describe.skipIf(!hasTcl || process.platform === 'win32')('running a harness', () => {
  it('gives it a server and a copy of the tests, and ends the server', async () => {
    const notes = join(scratchFolder(), 'port');
    const { checkout, lines, run } = setUpCheckout(
      'external',
      `set port [lindex $argv end]
       close [socket 127.0.0.1 $port]
       exec echo $port > {${notes}}
       exec touch tests/litter
       puts {${ok('a')}${err('b')}${END}}`,
    );
    expect(await run()).toBe(false);
    expect(lines[1]).toMatch(/^external unit\/x +1 of 2 \(50\.0%\): 1 failed, 0 not run$/);
    expect(lines[2]).toBe('  FAIL b');
    expect(readdirSync(join(checkout, 'tests'))).toEqual(['test_helper.tcl', 'unit']);
    const address = { host: '127.0.0.1', port: Number(readFileSync(notes, 'utf8')) };
    await vi.waitFor(() => expect(ask(address, 'PING')).rejects.toThrow('ECONNREFUSED'), 10_000);
  });

  it('gives up on one that hangs', async () => {
    const { lines, run } = setUpCheckout('external', 'after 50000');
    expect(await run(0.05)).toBe(false);
    expect(lines).toContain('  FAIL the harness did not finish');
  });

  it.skipIf(!hasNamespaces)('lets it launch the server in another network namespace', async () => {
    const { run } = setUpCheckout(
      'drop-in',
      `exec src/redis-server --version
       if {[file readlink /proc/self/ns/net] ne {${readlinkSync('/proc/self/ns/net')}}} {
         puts {${ok('a')}${ok('b')}${END}}
       }`,
    );
    expect(await run()).toBe(true);
  });
});
