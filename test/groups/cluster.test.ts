import { once } from 'node:events';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type Cluster, type ClusterOptions, createCluster, type Server } from '../../src';
import { embed } from '../support/embedded';
import { eventually } from '../support/links';

const NODE_TIMEOUT = 15_000;
/** The slot of `a`, which starts on the third primary. */
const SLOT = 15_495;

async function start(options: ClusterOptions = { replicas: 1 }): Promise<Cluster> {
  const cluster = await createCluster(options);
  onTestFinished(() => cluster.close());
  cluster.clock.freeze();
  return cluster;
}

function connect({ host, port }: Server): Redis {
  const redis = new Redis({ host, port, retryStrategy: null }).on('error', () => {});
  onTestFinished(() => redis.disconnect());
  return redis;
}

/** Servers have no visible fields, so `toEqual` would take any two for equal. */
const ports = (servers: readonly Server[]) => servers.map(({ port }) => port);
const roleOf = async (server: Server) => ((await server.call('ROLE')) as string[])[0];
const movedTo = ({ port }: Server) => `MOVED ${SLOT} 127.0.0.1:${port}`;

async function readStale(replica: Server, key: string) {
  await replica.call('READONLY');
  return replica.call('GET', key);
}

/** The shard that has `a`, once its replica has `a` too. */
async function startShard(options?: ClusterOptions) {
  const cluster = await start(options);
  const primary = cluster.ownerOf('a');
  await primary.call('SET', 'a', 'first');
  await cluster.caughtUp();
  return { cluster, primary, replica: cluster.replicasOf(primary)[0] };
}

describe('createCluster', () => {
  it('shares out the slots as redis-cli does, with replicas that are following', async () => {
    const cluster = await start();
    const { nodes } = cluster;
    const owners = [0, 5460, 5461, 10_922, 10_923, 16_383].map((slot) => nodes.indexOf(cluster.ownerOf(slot)));
    expect(owners).toEqual([0, 0, 1, 1, 2, 2]);
    expect(ports([...cluster.primaries, ...cluster.replicas])).toEqual(ports(nodes));
    expect(await nodes[4].call('ROLE')).toEqual(['slave', '127.0.0.1', nodes[1].port, 'connected', expect.any(Number)]);
    expect(await nodes[1].call('INFO', 'stats')).toContain('sync_full:0');
    expect([cluster.slotOf('{a}b'), cluster.slotOf(Buffer.from('a'))]).toEqual([SLOT, SLOT]);
  });

  it.each([
    [{ primary: 3 }, 'unknown option "primary"'],
    [{ primaries: 0 }, 'primaries must be an integer from 1'],
    [{ replicas: 1.5 }, 'replicas must be an integer from 0'],
    [{ primaries: 51, replicas: 1 }, 'at most 100 nodes'],
    [{ port: 65_534 }, 'port must be an integer from 0 to 65533'],
    [{ settings: { dir: '.' } }, "the setting dir can't be given"],
    [{ settings: { slaveof: '127.0.0.1 1' } }, "the setting slaveof can't be given"],
    [{ settings: { 'cluster-announce-port': 7000 } }, "the setting cluster-announce-port can't be given"],
    [{ settings: { maxmemory: 'lots' } }, 'maxmemory'],
    [{ clock: 'fake' }, "clock must be 'real' or 'date'"],
  ])('refuses %j', async (options, message) => {
    await expect(createCluster(options as ClusterOptions)).rejects.toThrow(message);
  });

  it('rejects if a port is taken', async () => {
    const { port } = await embed();
    await expect(createCluster({ primaries: 1, port })).rejects.toThrow(String(port));
  });

  it('replicates, moves slots and fails over behind a password', async () => {
    const { cluster } = await startShard({ replicas: 1, settings: { requirepass: 'secret' } });
    await cluster.moveSlot(SLOT, cluster.nodes[0]);
    expect(await (await cluster.failover(cluster.nodes[0])).call('GET', 'a')).toBe('first');
  });

  it('refuses a stranger, and everything once it is closed', async () => {
    const { cluster, primary } = await startShard();
    await expect(cluster.failover(await embed())).rejects.toThrow("isn't one of these servers");
    await cluster[Symbol.asyncDispose]();
    for (const act of [() => cluster.failover(primary), () => cluster.reset(), () => primary.call('PING')]) {
      await expect(act()).rejects.toThrow('closed');
    }
    expect(() => cluster.clock.advance(1)).toThrow('closed');
  });
});

describe('the clock', () => {
  it("is every node's, also after a restart", async () => {
    const { cluster, primary, replica } = await startShard();
    const expired: string[] = [];
    primary.on('expired', ({ key }) => expired.push(key));
    await primary.call('PEXPIRE', 'a', 1000);
    await replica.restart();
    cluster.nodes[0].clock.advance(1001);
    expect(expired).toEqual(['a']);
    const times = await Promise.all(cluster.nodes.map((node) => node.call('TIME')));
    expect(new Set(times.map(String)).size).toBe(1);
    await cluster.caughtUp();
    expect(await replica.call('DBSIZE')).toBe(0);
  });

  it('can follow a faked Date into a failover', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const { cluster, primary, replica } = await startShard({ replicas: 1, clock: 'date' });
    cluster.clock.resume();
    await primary.stop();
    vi.setSystemTime(Date.now() + NODE_TIMEOUT);
    await eventually(() => expect(cluster.ownerOf('a').port).toBe(replica.port));
  });
});

describe('a planned failover', () => {
  it('holds writes until the replica has the earlier ones, and then redirects them', async () => {
    const { cluster, primary, replica } = await startShard();
    const hold = cluster.holdBack(replica);
    await primary.call('SET', 'a', 'second');
    const failover = cluster.failover(primary);
    const late = primary.call('SET', 'a', 'third').catch(String);
    await expect(cluster.failover(primary)).rejects.toThrow('already under way');
    await primary.idle();
    expect(await readStale(replica, 'a')).toBe('first');
    hold.release();
    expect(await failover).toBe(replica);
    expect(await late).toContain(movedTo(replica));
    expect(await replica.call('GET', 'a')).toBe('second');
    expect(ports(cluster.primaries)).toEqual(ports([cluster.nodes[0], cluster.nodes[1], replica]));
    expect(await roleOf(primary)).toBe('slave');
    expect(await replica.call('INFO', 'stats')).toContain('sync_full:0');
  });

  it('is called off if the replica stops, and the writes go ahead', async () => {
    const { cluster, primary, replica } = await startShard();
    cluster.holdBack(replica);
    await primary.call('SET', 'a', 'second');
    const outcome = cluster.failover(primary).catch(String);
    const late = primary.call('SET', 'a', 'third');
    await replica.stop();
    expect([await outcome, await late]).toEqual([expect.stringContaining('the replica is down'), 'OK']);
  });

  it('needs a primary that is up, with a replica of its own', async () => {
    const { cluster, primary, replica } = await startShard();
    await expect(cluster.failover(replica)).rejects.toThrow('not a primary');
    await expect(cluster.failover(primary, { to: cluster.nodes[3] })).rejects.toThrow("isn't a replica of");
    expect(() => cluster.holdBack(primary)).toThrow('only a replica');
    await primary.stop();
    await expect(cluster.failover(primary)).rejects.toThrow('the primary is down');
    await replica.stop();
    await expect(cluster.failover(primary)).rejects.toThrow('no replica that is up');
  });

  it('loses what the replica lacks if it is forced', async () => {
    const { cluster, primary, replica } = await startShard();
    cluster.holdBack(replica);
    await primary.call('SET', 'a', 'lost');
    await cluster.failover(primary, { force: true });
    expect([await replica.call('GET', 'a'), await readStale(primary, 'a')]).toEqual(['first', 'first']);
  });
});

describe('a primary that goes down', () => {
  it.each([
    ['stop', (node: Server) => node.stop(), (node: Server) => node.start()],
    ['SHUTDOWN', (node: Server) => node.call('SHUTDOWN', 'NOW').catch(() => {}), (node: Server) => node.restart()],
  ])('by %s is replaced after the timeout, and rejoins as a replica', async (_, down, up) => {
    const { cluster, primary, replica } = await startShard();
    const id = await primary.call('CLUSTER', 'MYID');
    await down(primary);
    cluster.clock.advance(NODE_TIMEOUT - 1);
    expect(cluster.ownerOf('a')).toBe(primary);
    cluster.clock.advance(2);
    await replica.call('APPEND', 'a', ', second');
    await up(primary);
    await cluster.caughtUp();
    expect(await readStale(primary, 'a')).toBe('first, second');
    expect(await primary.call('CLUSTER', 'MYID')).toBe(id);
  });

  it('keeps its place if it is back in time', async () => {
    const { cluster, primary } = await startShard();
    await primary.stop();
    await primary.start();
    cluster.clock.advance(2 * NODE_TIMEOUT);
    expect(await primary.call('GET', 'a')).toBe('first');
  });

  it('is replaced by the replica that has the most, which the others then follow', async () => {
    const { cluster, primary } = await startShard({ primaries: 1, replicas: 2 });
    const [behind, ahead] = cluster.replicas;
    await behind.stop();
    await primary.call('SET', 'a', 'second');
    await cluster.caughtUp();
    expect(await readStale(behind, 'a')).toBe('first');
    await primary.stop();
    await behind.start();
    cluster.clock.advance(NODE_TIMEOUT + 1);
    expect(cluster.ownerOf('a')).toBe(ahead);
    await cluster.caughtUp();
    expect(await readStale(behind, 'a')).toBe('second');
  });

  it.each([
    ['is unwilling', (node: Server) => node.call('CONFIG', 'SET', 'cluster-replica-no-failover', 'yes')],
    ['has restarted empty', (node: Server) => node.restart()],
  ])('leaves the cluster down if its replica %s', async (_, disqualify) => {
    const { cluster, primary, replica } = await startShard();
    await primary.stop();
    await disqualify(replica);
    cluster.clock.advance(NODE_TIMEOUT + 1);
    await expect(cluster.ownerOf('b').call('GET', 'b')).rejects.toThrow('CLUSTERDOWN');
    await primary.start();
    expect(await primary.call('GET', 'a')).toBe('first');
  });

  it('is replaced only once most primaries are up', async () => {
    const { cluster, primary, replica } = await startShard();
    await Promise.all([primary.stop(), cluster.nodes[0].stop()]);
    cluster.clock.advance(NODE_TIMEOUT + 1);
    expect(cluster.ownerOf('a')).toBe(primary);
    await cluster.nodes[0].start();
    expect(cluster.ownerOf('a')).toBe(replica);
  });
});

describe('moving a slot', () => {
  it('takes its keys, with their deadlines, to the new owner and its replica', async () => {
    const { cluster, primary, replica } = await startShard();
    const [target] = cluster.nodes;
    await primary.call('MSET', ...Array.from({ length: 250 }, (_, n) => [`{a}${n}`, n]).flat());
    await primary.call('HSET', '{a}hash', 'field', 'value');
    await primary.call('PEXPIRE', '{a}hash', 5000);
    await primary.call('SET', 'foo', 'stays');
    await cluster.moveSlot(SLOT, target);
    const sizes = await Promise.all([target, cluster.nodes[3], primary, replica].map((node) => node.call('DBSIZE')));
    expect(sizes).toEqual([252, 252, 1, 1]);
    expect(await target.call('PTTL', '{a}hash')).toBe(5000);
    await expect(primary.call('GET', 'a')).rejects.toThrow(movedTo(target));
    await cluster.moveSlot(SLOT, target);
  });

  it('can be held half done, and undone', async () => {
    const { cluster, primary } = await startShard();
    const [target] = cluster.nodes;
    await primary.call('SET', '{a}2', 'stays');
    const move = cluster.beginMove(SLOT, target);
    expect(await move.moveKeys(['a', '{a}missing'])).toBe(1);
    await expect(primary.call('GET', 'a')).rejects.toThrow(`ASK ${SLOT} 127.0.0.1:${target.port}`);
    await expect(primary.call('MGET', 'a', '{a}2')).rejects.toThrow('TRYAGAIN');
    await target.call('ASKING');
    await target.call('SET', 'a', 'second');
    await move.abort();
    expect(await primary.call('MGET', 'a', '{a}2')).toEqual(['second', 'stays']);
    expect(await target.call('DBSIZE')).toBe(0);
    cluster.beginMove(SLOT, target);
    await expect(move.finish()).rejects.toThrow('is over');
  });

  it('outlasts a failover at each end', async () => {
    const { cluster, primary } = await startShard();
    await primary.call('SET', '{a}2', 'later');
    const move = cluster.beginMove(SLOT, cluster.nodes[0]);
    await move.moveKeys(['a']);
    const [, target] = await Promise.all([
      cluster.failover(primary),
      cluster.failover(cluster.nodes[0]),
      move.finish(),
    ]);
    expect(await target.call('MGET', 'a', '{a}2')).toEqual(['first', 'later']);
  });

  it('waits while writes are paused', async () => {
    const { cluster, primary } = await startShard({});
    await primary.call('CLIENT', 'PAUSE', 1000, 'WRITE');
    const moved = cluster.moveSlot(SLOT, cluster.nodes[0]);
    await primary.idle();
    expect(await primary.call('GET', 'a')).toBe('first');
    cluster.clock.advance(1001);
    await moved;
    expect(await cluster.nodes[0].call('GET', 'a')).toBe('first');
  });

  it('checks what it is given', async () => {
    const { cluster, primary, replica } = await startShard();
    const [target, stopped] = cluster.nodes;
    await stopped.stop();
    expect(() => cluster.beginMove(16_384, target)).toThrow('a slot must be an integer from 0 to 16383');
    expect(() => cluster.beginMove(SLOT, replica)).toThrow('not a primary');
    expect(() => cluster.beginMove(SLOT, primary)).toThrow('on that node already');
    expect(() => cluster.beginMove(SLOT, stopped)).toThrow('is down');
    const move = cluster.beginMove(SLOT, target);
    expect(() => cluster.beginMove(SLOT, target)).toThrow('already moving');
    await expect(move.moveKeys(['a', 'b'])).rejects.toThrow(`"b" isn't in slot ${SLOT}`);
    await expect(move.moveKeys('a' as never)).rejects.toThrow('an array of keys');
    await target.stop();
    await expect(move.finish()).rejects.toThrow('is down');
    expect(await primary.call('GET', 'a')).toBe('first');
  });
});

describe('reset', () => {
  it('empties the nodes, and puts back the slots, the roles and those that are down', async () => {
    const { cluster, primary, replica } = await startShard();
    const { nodes } = cluster;
    const client = connect(nodes[0]);
    await once(client, 'ready');
    await cluster.failover(primary);
    await cluster.moveSlot(SLOT, nodes[0]);
    const move = cluster.beginMove(0, nodes[1]);
    cluster.holdBack(nodes[3]);
    await nodes[1].stop();
    await nodes[4].call('SHUTDOWN').catch(() => {});
    await cluster.reset({ resetClock: true, resetClients: true });

    expect(ports([...cluster.primaries, ...cluster.replicas])).toEqual(ports(nodes));
    expect(await Promise.all(nodes.map(roleOf))).toEqual(['master', 'master', 'master', 'slave', 'slave', 'slave']);
    expect(await Promise.all(nodes.map((node) => node.call('DBSIZE')))).toEqual([0, 0, 0, 0, 0, 0]);
    await expect(client.get('a')).rejects.toThrow(movedTo(primary));
    cluster.beginMove(0, nodes[1]);
    await expect(move.finish()).rejects.toThrow('is over');
    await primary.call('SET', 'a', 'again');
    await cluster.caughtUp();
    expect(await readStale(replica, 'a')).toBe('again');
  });

  it('changes nothing if an option is unknown', async () => {
    const { cluster, primary, replica } = await startShard();
    await cluster.failover(primary);
    await expect(cluster.reset({ keepData: true } as never)).rejects.toThrow('unknown option');
    expect(cluster.ownerOf('a')).toBe(replica);
  });
});

it("doesn't make Node warn of leaked listeners, however many nodes watch a socket", async () => {
  const warnings: string[] = [];
  const note = ({ name }: Error) => warnings.push(name);
  process.on('warning', note);
  onTestFinished(() => void process.off('warning', note));
  const cluster = await createCluster({ primaries: 6, replicas: 1 });
  await cluster.close();
  expect(warnings).not.toContain('MaxListenersExceededWarning');
});
