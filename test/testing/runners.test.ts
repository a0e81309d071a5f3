/** Runs the real runners, on the built package, in a project that has it installed. None is told of port 6379. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';

const ROOT = join(__dirname, '../..');
const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');
const JEST = join(ROOT, 'node_modules/jest/bin/jest.js');
const NODE_TEST = ['--import', 'respite/node-test', '--test', '--test-reporter=tap'];
let scratch: string;

beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), 'respite-runners-'));
  const modules = join(scratch, 'node_modules');
  mkdirSync(modules);
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((name) => !name.startsWith('.'))) {
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
  }
  for (const name of ['package.json', 'dist', 'runners']) {
    cpSync(join(ROOT, name), join(modules, 'respite', name), { recursive: true });
  }
  cpSync(join(__dirname, 'project'), join(scratch, 'project'), { recursive: true });
  cpSync(join(__dirname, 'http-project'), join(scratch, 'http-project'), { recursive: true });
  cpSync(join(ROOT, 'examples'), join(scratch, 'examples'), { recursive: true });
});
afterAll(() => rmSync(scratch, { recursive: true }));

/** Rejects unless the runner succeeds and exits by itself. */
function run(folder, ...args) {
  return runWith({}, folder, ...args);
}

async function runWith(variables, folder, ...args) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(REDIS_|RESPITE_|VITEST|FORCE_COLOR)/.test(name));
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1', ...variables };
  const options = { cwd: join(scratch, folder), env, timeout: 55_000, killSignal: 'SIGKILL' } as const;
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, options);
  expect(stdout + stderr).not.toMatch(/did not exit|failed to exit|close timed out|Unhandled|\[JEST-/);
  return stdout + stderr;
}

describe('respite/vitest', () => {
  it.each(['--pool=forks --maxWorkers=2', '--pool=threads --maxWorkers=2', '--no-isolate --maxWorkers=1'])(
    'keeps its promises with %s',
    async (flags) => expect(await run('project', VITEST, 'run', ...flags.split(' '))).toContain('11 passed (11)'),
  );

  it('runs the BullMQ examples', async () => {
    expect(await run('examples/vitest', VITEST, 'run')).toContain('2 passed (2)');
  });
});

describe("Jest's preset", () => {
  it.each(['--runInBand', '--maxWorkers=2'])('keeps its promises with %s', async (flag) => {
    expect(await run('project', '--experimental-vm-modules', JEST, '--no-cache', flag)).toContain('1 todo, 16 passed');
  });

  it('runs the rate limiter example', async () => {
    expect(await run('examples/jest', JEST)).toContain('2 passed, 2 total');
  });
});

describe('RESPITE_HTTP', () => {
  it.each([
    ['Vitest', [VITEST, 'run'], '3 passed (3)'],
    ['Jest', [JEST, '--runInBand'], '3 passed, 3 total'],
    ['node:test', [...NODE_TEST, 'upstash.node.cjs'], '# pass 3\n'],
  ])("leads Upstash's clients to the server in %s, which still exits", async (_runner, args, summary) => {
    expect(await runWith({ RESPITE_HTTP: 'on' }, 'http-project', ...args)).toContain(summary);
  });

  it('is off by default, and takes only on and off', async () => {
    const args = ['--import', 'respite/node-test', '-p', 'process.env.KV_REST_API_TOKEN'];
    expect(await runWith({ KV_REST_API_TOKEN: 'mine' }, 'project', ...args)).toContain('mine');
    await expect(runWith({ RESPITE_HTTP: 'yes' }, 'project', ...args)).rejects.toThrow('must be "on" or "off"');
  });
});

describe('respite/node-test', () => {
  it('keeps its promises, and ends a file that has no tests', async () => {
    const output = await run('project', ...NODE_TEST, 'contract.node.cjs', 'subtests.node.mjs', 'app.cjs');
    expect(output).toContain('# pass 15\n');
  });

  it('runs the lock example', async () => {
    expect(await run('examples/node-test', ...NODE_TEST)).toContain('# pass 2\n');
  });

  it('pins the version that RESPITE_REDIS_VERSION names', async () => {
    const script = `process.env.RESPITE_REDIS_VERSION = '7.2';
      import('respite/node-test').then(({ server }) => server.call('INFO', 'server')).then(console.log)`;
    expect(await run('project', '-e', script)).toContain('redis_version:7.2.');
  });

  it('says which line is missing when `server` is required without it', async () => {
    await expect(run('project', '-e', "require('respite/node-test')")).rejects.toThrow("set-up hasn't run");
  });
});
