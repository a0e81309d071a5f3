import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Cluster, Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launch } from './support/launch';
import { eventually } from './support/links';
import { CLI } from './support/process';
import { freePort } from './support/redis';
import { connect, scratchFolder } from './support/server';

const host = '127.0.0.1';
const respite = (...args: string[]) => launch([process.execPath, CLI, ...args]);

/** The members that it lists once it is ready. */
async function membersOf({ ready, output }: ReturnType<typeof respite>) {
  await ready();
  const rows = output.stdout.matchAll(/^ {2}(\w+) +127\.0\.0\.1:(\d+)/gm);
  return [...rows].map(([, role, port]) => ({ role, host, port: Number(port) }));
}

/** The ports after a free one may be taken, so it tries again until none is. */
async function onConsecutivePorts(...args: string[]) {
  for (;;) {
    const port = await freePort(host);
    const served = respite(...args, '--port', String(port));
    await eventually(() => expect(served.output.stdout + served.output.stderr).toMatch(/Ready to accept|respite: /));
    if (!/in use|port must/.test(served.output.stderr)) return { ...served, port, members: await membersOf(served) };
  }
}

describe('respite cluster', () => {
  test('serves on consecutive ports, with the settings given, until SIGTERM', async () => {
    const flags = ['--primaries', '2', '--replicas', '1', '--maxmemory', '64mb'];
    const { child, ended, port, members } = await onConsecutivePorts('cluster', ...flags);
    expect(members).toEqual(
      ['primary', 'primary', 'replica', 'replica'].map((role, index) => ({ role, host, port: port + index })),
    );
    const client = new Cluster([{ host, port }]).on('error', () => {});
    onTestFinished(() => client.disconnect());
    expect(await client.set('a', '1')).toBe('OK');
    await expect(connect({ port }).get('a')).rejects.toThrow(`MOVED 15495 ${host}:${port + 1}`);
    expect(await connect(members[3]).config('GET', 'maxmemory')).toEqual(['maxmemory', String(64 << 20)]);
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });

  test('outlives one node, and ends with the last', async () => {
    const logfile = join(scratchFolder(), 'cluster.log');
    const served = respite('cluster', '--port', '0', '--primaries', '2', '--logfile', logfile);
    for (const node of await membersOf(served)) {
      const redis = connect(node);
      expect(await redis.ping()).toBe('PONG');
      await redis.call('SHUTDOWN').catch(() => {});
    }
    expect(await served.ended).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(logfile, 'utf8').match(/Ready to accept/g)).toHaveLength(2);
  });

  test('gives up, and closes the other nodes, if a port is taken', async () => {
    const listener = createServer().listen(0, host);
    await once(listener, 'listening');
    onTestFinished(() => void listener.close());
    const { port } = listener.address();
    const { status, stderr } = await respite('cluster', '--primaries', '2', '--port', String(port - 1)).ended;
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/^respite: .*in use.*\n$/) });
  });
});

test('respite sentinel replaces a primary that shuts down, and ends on SIGINT', async () => {
  const { child, ended, port, members } = await onConsecutivePorts(
    ...['sentinel', '--name', 'app', '--sentinels', '2', '--down-after-milliseconds', '10'],
    ...['--requirepass', 'data', '--sentinel-pass', 'watch'],
  );
  expect(members).toEqual(
    ['sentinel', 'sentinel', 'primary', 'replica'].map((role, index) => ({ role, host, port: port + index })),
  );
  await expect(connect({ port }).ping()).rejects.toThrow('NOAUTH');
  const client = new Redis({ sentinels: [{ host, port }], name: 'app', password: 'data', sentinelPassword: 'watch' });
  onTestFinished(() => client.disconnect());
  client.on('error', () => {});
  await client.set('a', '1');
  await connect(members[2], { password: 'data' })
    .call('SHUTDOWN')
    .catch(() => {});
  expect(await client.incr('a')).toBe(2);
  expect(client.stream.remotePort).toBe(port + 3);
  client.disconnect();
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

test("respite run --cluster names the nodes, and gives the command's status", async () => {
  const script = `
    const { REDIS_URL, REDIS_CLUSTER_NODES } = process.env;
    const client = new (require(process.argv[1]).Redis)(REDIS_URL);
    client.cluster('NODES').then((nodes) => {
      console.log(JSON.stringify([REDIS_CLUSTER_NODES.split(',').sort(), nodes.match(/[\\d.]+:\\d+/g).sort()]));
      process.exit(7);
    });`;
  const flags = ['--cluster', '--replicas', '1', '--requirepass', 'p@ss word'];
  const command = [process.execPath, '-e', script, require.resolve('ioredis')];
  const { status, stdout } = await respite('run', ...flags, '--', ...command).ended;
  const [named, known] = JSON.parse(stdout);
  expect(named).toHaveLength(6);
  expect(named).toEqual(known);
  expect(status).toBe(7);
});

test.each([
  ['cluster --port 0 --primaries three', '--primaries takes a whole number'],
  ['cluster --port 0 --primaries 0', 'primaries must be an integer from 1'],
  ['cluster --port 0 --bind 127.0.0.1 ::1', '--bind takes one value, but was given 2'],
  ['cluster --port 0 --rename-command GET FETCH', 'cluster takes neither --user nor --rename-command'],
  ['sentinel --port 0 --sentinels 1 --quorum 2', 'quorum must be an integer from 1 to 1'],
  ['run --cluster --http -- true', 'either --http or --cluster'],
  ['--cluster yes', '"respite cluster"'],
  ['--sentinel', '"respite sentinel"'],
])('respite %s is refused in one line', async (line, reason) => {
  const { status, stderr } = await respite(...line.split(' ')).ended;
  expect(stderr).toMatch(/^respite: .+\n$/);
  expect(stderr).toContain(reason);
  expect(status).toBe(1);
});

test.each(['cluster', 'sentinel'])('respite %s has a usage', async (name) => {
  const usage = expect.stringContaining(`Usage: respite ${name}`);
  expect(await respite(name, '--port', '0', '--help').ended).toMatchObject({ status: 0, stdout: usage });
});
