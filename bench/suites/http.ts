import { fork } from 'node:child_process';
import { once } from 'node:events';
import { LOOPBACK } from '../harness/connection';
import { type HttpLoad, runHttpLoad } from '../harness/http-load';
import { comparisonCells, interleave, spreadCell } from '../harness/rounds';
import { freePort, withServer } from '../harness/server';
import type { Options, Pair, Row, Suite } from '../harness/suite';

const TOKEN = 'token-for-the-benchmark-0123456789';
const KEY = 'key';
const VALUE = 'v'.repeat(64);
const CONNECTIONS = 50;
/** V8 optimises by count and not by time, and its compiler's work would be charged to the requests. */
const WARM_UP_REQUESTS = 40_000;

interface Target {
  readonly port: number;
  cpuSeconds(): Promise<number>;
}

/** In thousands of requests. */
interface Sample {
  readonly perCpuSecond: number;
  readonly perSecond: number;
}

interface Workload {
  readonly name: string;
  readonly line: string;
  readonly headers?: readonly string[];
  readonly sends?: unknown;
  readonly receives: unknown;
}

const WORKLOADS: readonly Workload[] = [
  { name: 'GET in the path', line: `GET /get/${KEY}`, receives: { result: VALUE } },
  { name: 'GET as a JSON body', line: 'POST /', sends: ['GET', KEY], receives: { result: VALUE } },
  {
    name: 'GET as @upstash/redis sends it',
    line: 'POST /pipeline',
    headers: ['Upstash-Encoding: base64'],
    sends: [['get', KEY]],
    receives: [{ result: btoa(VALUE) }],
  },
];

function loadOf({ line, headers = [], sends, receives }: Workload, port: number): HttpLoad {
  const body = sends === undefined ? '' : JSON.stringify(sends);
  const ofBody = body === '' ? [] : ['Content-Type: application/json', `Content-Length: ${body.length}`];
  const head = [`${line} HTTP/1.1`, `Host: ${LOOPBACK}:${port}`, `Authorization: Bearer ${TOKEN}`];
  const request = [...head, ...headers, ...ofBody, '', body].join('\r\n');
  return { request, body: JSON.stringify(receives), connections: CONNECTIONS };
}

async function warmUp({ port }: Target, workload: Workload): Promise<void> {
  for (let sent = 0; sent < WARM_UP_REQUESTS; ) sent += await runHttpLoad(port, loadOf(workload, port), 0.5);
}

async function sample({ port, cpuSeconds }: Target, workload: Workload, seconds: number): Promise<Sample> {
  const cpuBefore = await cpuSeconds();
  const start = performance.now();
  const thousands = (await runHttpLoad(port, loadOf(workload, port), seconds)) / 1000;
  const elapsed = (performance.now() - start) / 1000;
  return { perCpuSecond: thousands / ((await cpuSeconds()) - cpuBefore), perSecond: thousands / elapsed };
}

async function withIdleServer<T>({ receives }: Workload, use: (target: Target) => Promise<T>): Promise<T> {
  const port = await freePort();
  const child = fork(require.resolve('../harness/idle-http-server'), [String(port), JSON.stringify(receives)]);
  const cpuSeconds = async (): Promise<number> => {
    child.send('usage');
    const [{ user, system }] = await once(child, 'message');
    return (user + system) / 1e6;
  };
  await once(child, 'message');
  return use({ port, cpuSeconds }).finally(() => child.kill());
}

async function withSubject<T>({ programs }: Options, use: (target: Target) => Promise<T>): Promise<T> {
  const port = await freePort();
  return withServer(programs.subject, ['--http-port', String(port), '--http-token', TOKEN], async (server) => {
    await server.connection.call('SET', KEY, VALUE);
    return use({ port, cpuSeconds: () => server.cpuSeconds() });
  });
}

async function compare(targets: Pair<Target>, workload: Workload, options: Options): Promise<string[]> {
  await interleave(1, targets, (target) => warmUp(target, workload));
  const rounds = await interleave(options.rounds, targets, (target) => sample(target, workload, options.seconds));
  return [
    ...comparisonCells(rounds, ({ perCpuSecond }) => perCpuSecond),
    spreadCell(rounds, ({ perCpuSecond }) => perCpuSecond),
    ...comparisonCells(rounds, ({ perSecond }) => perSecond),
  ];
}

function httpRow(workload: Workload): Row {
  return {
    name: workload.name,
    measure: (options) =>
      withSubject(options, (subject) =>
        withIdleServer(workload, (idle) => compare({ subject, redis: idle }, workload, options)),
      ),
  };
}

export const suite: Suite = {
  description: [
    `A ${VALUE.length}-byte value over HTTP, on ${CONNECTIONS} keep-alive connections, in thousands of requests.`,
    'The peer here is a Node HTTP server that ignores each request, and gives the same body as a constant.',
  ].join('\n'),
  columns: ['work', 'per CPU second', 'range', 'throughput', 'per second'],
  defaultRounds: 3,
  rows: WORKLOADS.map(httpRow),
};
