import type { TestContext } from 'node:test';
import { isMainThread } from 'node:worker_threads';
import type { EmbeddedServer } from '../embed/embedded-server';
import { clearTimeout, setInterval } from '../support/real-time';
import type { Isolation } from './isolation';
import { redirectsDefaultPort, watchNetwork } from './network';
import { startTestFile } from './test-file';

type NodeTest = Pick<typeof import('node:test'), 'beforeEach' | 'afterEach'>;

const KEEP_ALIVE_MS = 60_000;

/** `--import` also reaches the runner's own process, and whatever a test forks. Those get no server of their own. */
export async function setUpNodeTest(hooks: NodeTest): Promise<EmbeddedServer | undefined> {
  if (isRunner()) return undefined;
  const parentPort = process.env.RESPITE_TEST_PORT;
  if (parentPort !== undefined && (process.send !== undefined || !isMainThread)) {
    watchNetwork({ address: () => ({ host: '127.0.0.1', port: Number(parentPort) }), redirects: redirectsDefaultPort });
    return undefined;
  }
  const { server, isolation } = await startTestFile();
  process.env.RESPITE_TEST_PORT = String(server.port);
  addHooks(hooks, isolation);
  return server;
}

function isRunner(): boolean {
  const runsFilesItself = /test-isolation[= ]none/.test(process.execArgv.join(' '));
  return process.execArgv.includes('--test') && process.env.NODE_TEST_CONTEXT === undefined && !runsFilesItself;
}

function addHooks({ beforeEach, afterEach }: NodeTest, isolation: Isolation): void {
  const endings = new WeakMap<AbortSignal, () => Promise<void>>();
  beforeEach((context) => {
    // This runner keeps no timer going during a test, and a blocked command alone wouldn't keep the process alive.
    const keepAlive = setInterval(() => {}, KEEP_ALIVE_MS);
    let ended: Promise<void> | undefined;
    const end = (): Promise<void> => {
      clearTimeout(keepAlive);
      // Keys are put back by the server's clock, which follows a mocked Date.
      (context as TestContext).mock.reset();
      ended ??= isolation.endTest();
      return ended;
    };
    endings.set(context.signal, end);
    // A test that skips itself gets no `afterEach`, but every test's signal fires when it is over.
    context.signal.addEventListener('abort', () => void end().catch(process.emitWarning));
    return isolation.beginTest();
  });
  // Added this late, it follows the file's `afterEach` hooks and the test's own `after` hooks.
  afterEach((context) => (context as TestContext).after(endings.get(context.signal)));
}
