import { type AddressInfo, type Server as Listener, Socket } from 'node:net';
import { createServer, type EmbeddedServer } from '../embed/embedded-server';
import { httpEnvironment } from '../embed/http-environment';
import type { Address } from './addresses';
import { Handles } from './handles';
import { Isolation } from './isolation';
import { redirectsDefaultPort, watchNetwork } from './network';
import { isSwitchedOn } from './switches';

export interface TestFile {
  readonly server: EmbeddedServer;
  readonly isolation: Isolation;
  /** The variables that lead clients to the server. */
  readonly environment: Readonly<Record<string, string>>;
  /** Frees the server and its connections. */
  retire(): Promise<void>;
}

// Runners load this module many times over, so the test file is kept outside it, in two places. Jest gives each file
// its own `globalThis`, while Node's classes are shared by all the files that a worker runs. It is behind a
// function because Jest strips the objects that it finds on a finished file's `globalThis`.
const TEST_FILE: unique symbol = Symbol.for('respite.testFile');
type Holder = { [TEST_FILE]?: () => TestFile };
const sandbox = globalThis as Holder;
const worker = Socket as Holder;

/** Gives the test file that is about to load an empty server, and points the environment and port 6379 at it. */
export async function startTestFile(): Promise<TestFile> {
  const shared = sandbox[TEST_FILE]?.();
  // Files that share their globals share their modules too, and so the clients that those have connected.
  await shared?.isolation.clear();
  const file = shared ?? (await replaceTestFile());
  Object.assign(process.env, file.environment);
  return file;
}

export function currentTestFile(): TestFile {
  const file = sandbox[TEST_FILE]?.();
  if (file !== undefined) return file;
  throw new Error(
    "Respite's test set-up hasn't run. Use `preset: 'respite'` in Jest, `setupFiles: ['respite/vitest']` in Vitest, " +
      'or `node --import respite/node-test --test`.',
  );
}

export function currentServer(): EmbeddedServer {
  return currentTestFile().server;
}

/** No runner has a hook that is sure to come after a file's own, so its server lasts until the next file starts. */
async function replaceTestFile(): Promise<TestFile> {
  const file = await createTestFile();
  // In this order, so that port 6379 is never left unguarded.
  await worker[TEST_FILE]?.().retire();
  sandbox[TEST_FILE] = worker[TEST_FILE] = () => file;
  return file;
}

async function createTestFile(): Promise<TestFile> {
  const http = isSwitchedOn('RESPITE_HTTP', 'off');
  let address: Address | undefined;
  let ports: readonly (number | undefined)[] = [];
  const handles = new Handles(() => server.idle());
  const early: Listener[] = [];
  const adopt = (listener: Listener): void => {
    if (address === undefined) early.push(listener);
    else if (ports.includes((listener.address() as AddressInfo | null)?.port)) handles.addListener(listener);
  };

  const unwatch = watchNetwork({
    address: () => address,
    redirects: redirectsDefaultPort,
    onClient: (socket) => handles.addClient(socket),
    onListener: (listener) => listener.once('listening', () => adopt(listener)),
  });
  const settings = { 'redis-version': process.env.RESPITE_REDIS_VERSION || 'newest' };
  const server = await createServer({ clock: 'date', http, settings });
  const { url, host, port } = server;
  address = { host, port };
  // HTTP clients are left alone: they let go of their idle connections themselves.
  ports = http ? [port, Number(new URL(server.httpUrl).port)] : [port];
  for (const listener of early.splice(0)) adopt(listener);

  return {
    server,
    environment: { REDIS_URL: url, REDIS_HOST: host, REDIS_PORT: String(port), ...(http && httpEnvironment(server)) },
    isolation: new Isolation(server),
    async retire(): Promise<void> {
      handles.abandonClients();
      await server.close();
      unwatch();
    },
  };
}
