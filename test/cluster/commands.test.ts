import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createCluster } from '../../src';
import { eventually } from '../support/links';
import { hasRedis } from '../support/redis';
import { command, connect } from '../support/server';

/** The slot of the key `b`, which starts on A. */
const SLOT = 3300;

/** Three primaries, A to C, and perhaps their replicas, a to c. In requests and reports, `<A>` stands for A's id. */
async function setUp(replicas = 0, settings = {}) {
  const cluster = await createCluster({ primaries: 3, replicas, settings });
  onTestFinished(() => cluster.close());
  cluster.clock.freeze();
  const runs = cluster.nodes.map((node) => command(connect(node)));
  const ids = await Promise.all(runs.map((run) => run('CLUSTER MYID')));
  const names = 'ABCabc';
  const [A, B, C, a] = runs.map(
    (run) => (line: string) => run(line.replace(/<(\w)>/g, (_, name) => `${ids[names.indexOf(name)]}`)),
  );
  /** Puts names in place of ids, addresses and the time. */
  const named = (report: unknown) =>
    String(report)
      .replace(/\b[0-9a-f]{40}\b/g, (id) => `<${names[ids.indexOf(id)]}>`)
      .replace(
        /127\.0\.0\.1:(\d+)@0/g,
        (_, port) => `@${names[cluster.nodes.findIndex((node) => node.port === +port)]}`,
      )
      .replace(/\b\d{13}\b/g, 'now');
  const entry = (index: number) => ['127.0.0.1', cluster.nodes[index].port, ids[index], []];
  const layout = async (run = A) => named(await run('CLUSTER NODES'));
  return { cluster, ids, A, B, C, a, named, entry, layout };
}

describe('reports', () => {
  it('describe every node', async () => {
    const { cluster, ids, A, B, a, named, entry, layout } = await setUp(1);
    expect(await B('CLUSTER SLOTS')).toEqual([
      [0, 5460, entry(0), entry(3)],
      [5461, 10922, entry(1), entry(4)],
      [10923, 16383, entry(2), entry(5)],
    ]);
    expect((await layout()).split('\n')).toEqual([
      '<A> @A myself,master - 0 0 1 connected 0-5460',
      '<B> @B master - 0 now 2 connected 5461-10922',
      '<C> @C master - 0 now 3 connected 10923-16383',
      '<a> @a slave <A> 0 now 1 connected',
      '<b> @b slave <B> 0 now 2 connected',
      '<c> @c slave <C> 0 now 3 connected',
      '',
    ]);
    const member = (index: number, role: string) => [
      ...['id', ids[index], 'port', cluster.nodes[index].port, 'ip', '127.0.0.1', 'endpoint', '127.0.0.1'],
      ...['role', role, 'replication-offset', expect.any(Number), 'health', 'online'],
    ];
    const first = ['slots', [0, 5460], 'nodes', [member(0, 'master'), member(3, 'replica')]];
    expect(await A('CLUSTER SHARDS')).toEqual([first, expect.anything(), expect.anything()]);
    expect(named(await a('CLUSTER REPLICAS <A>'))).toBe('<a> @a myself,slave <A> 0 0 1 connected');
    expect(await a('CLUSTER MYSHARDID')).toBe(await A('CLUSTER MYSHARDID'));
    expect(await B('CLUSTER MYSHARDID')).not.toBe(await A('CLUSTER MYSHARDID'));
    expect(await a('CLUSTER INFO')).toMatch(/state:ok.*known_nodes:6\s+cluster_size:3.*my_epoch:1\r/s);
    expect(await a('CLUSTER SLOT-STATS SLOTSRANGE 5460 5461')).toEqual([[5460, ['key-count', 0]]]);
    expect(await B('CLUSTER SLOT-STATS ORDERBY KEY-COUNT LIMIT 1')).toEqual([[5461, ['key-count', 0]]]);
  });

  it('show a failure once the node timeout has passed', async () => {
    const { cluster, A, entry, layout } = await setUp(1, { 'cluster-node-timeout': 1000 });
    await cluster.nodes[4].stop();
    await cluster.nodes[1].stop();
    expect(await layout()).toContain('<B> @B master - 0 0 2 disconnected 5461-10922\n');
    expect(await A('CLUSTER COUNT-FAILURE-REPORTS <B>')).toBe(0);
    await cluster.clock.advance(1001);
    expect(await layout()).toContain('<B> @B master,fail - 0 0 2 disconnected 5461-10922\n');
    expect(await A('CLUSTER COUNT-FAILURE-REPORTS <B>')).toBe(1);
    expect(await A('CLUSTER SLOTS')).toContainEqual([5461, 10922, entry(1)]);
    expect(await A('CLUSTER INFO')).toMatch(/state:fail.*slots_ok:10922.*slots_fail:5462/s);
    await A('CONFIG SET cluster-require-full-coverage no');
    expect(await A('CLUSTER INFO')).toContain('cluster_state:ok');
  });

  it('name each node as it announces itself, in the way that the node asked prefers', async () => {
    const { cluster, ids, A, B } = await setUp();
    await B('CONFIG SET cluster-announce-hostname b.test');
    await A('CONFIG SET cluster-preferred-endpoint-type hostname');
    const entry = ['b.test', cluster.nodes[1].port, ids[1], ['ip', '127.0.0.1']];
    expect(await A('CLUSTER SLOTS')).toContainEqual([5461, 10922, entry]);
  });
});

describe('changes', () => {
  it('are refused as Redis refuses them, and change nothing', async () => {
    const { A, a, layout } = await setUp(1);
    await A('SET b 1');
    const before = await layout();
    for (const [run, line, error] of [
      [A, 'SETSLOT 1 other', 'Invalid CLUSTER SETSLOT action or number of arguments'],
      [A, 'SETSLOT 1 STABLE x', 'Invalid CLUSTER SETSLOT action or number of arguments'],
      [A, 'SETSLOT 16384 STABLE', 'Invalid or out of range slot'],
      [A, 'SETSLOT 1 MIGRATING x', "I don't know about node x"],
      [A, 'SETSLOT 1 MIGRATING <a>', 'Target node is not a master'],
      [A, 'SETSLOT 9000 MIGRATING <C>', "I'm not the owner of hash slot 9000"],
      [A, 'SETSLOT 1 IMPORTING <B>', "I'm already the owner of hash slot 1"],
      [A, 'SETSLOT 1 NODE x', 'Unknown node x'],
      [A, `SETSLOT ${SLOT} NODE <B>`, `Can't assign hashslot ${SLOT} to a different node while I still hold keys`],
      [a, 'SETSLOT 1 STABLE', 'Please use SETSLOT only with masters.'],
      [A, 'ADDSLOTS 9000', 'Slot 9000 is already busy'],
      [A, 'DELSLOTS 1 2 1', 'Slot 1 specified multiple times'],
      [A, 'DELSLOTSRANGE 1 2 3', "wrong number of arguments for 'cluster|delslotsrange' command"],
      [A, 'FLUSHSLOTS', 'DB must be empty to perform CLUSTER FLUSHSLOTS.'],
      [A, 'FAILOVER', 'You should send CLUSTER FAILOVER to a replica'],
      [a, 'FAILOVER NOW', 'syntax error'],
      [a, 'FAILOVER FORCE x', "unknown subcommand or wrong number of arguments for 'FAILOVER'"],
      [A, 'REPLICATE <A>', "Can't replicate myself"],
      [A, 'REPLICATE <b>', 'I can only replicate a master, not a replica.'],
      [A, 'REPLICATE <B>', 'To set a master the node must be empty and without assigned slots.'],
      [A, 'REPLICAS <a>', 'The specified node is not a master'],
      [A, 'SET-CONFIG-EPOCH 9', 'The user can assign a config epoch only when the node does not know any other node.'],
      [A, 'MEET 127.0.0.1 1', "CLUSTER MEET is not supported: a cluster's nodes all start together"],
    ] as const) {
      await expect(run(`CLUSTER ${line}`), line).rejects.toThrow(`ERR ${error}`);
    }
    expect(await layout()).toBe(before);
  });

  it('move a slot with its keys and their deadlines, on the replicas too', async () => {
    const { cluster, A, B, C, layout } = await setUp(1);
    await A('SET b 1 PX 5000');
    await B(`CLUSTER SETSLOT ${SLOT} IMPORTING <A>`);
    await A(`CLUSTER SETSLOT ${SLOT} MIGRATING <B>`);
    expect(await layout(A)).toContain(` 0-5460 [${SLOT}->-<B>]\n`);
    expect(await layout(B)).toContain(` 5461-10922 [${SLOT}-<-<A>]\n`);
    expect(await layout(C)).not.toContain('[');
    expect(await A(`MIGRATE 127.0.0.1 ${cluster.nodes[1].port} b 0 5000`)).toBe('OK');
    for (const run of [B, A, C]) await run(`CLUSTER SETSLOT ${SLOT} NODE <B>`);
    for (const run of [A, B]) {
      expect(await layout(run)).toMatch(/ 1 connected 0-3299 3301-5460\n.* 4 connected 3300 5461-10922\n/);
    }
    expect(await B('PTTL b')).toBe(5000);
    await cluster.caughtUp();
    expect(await Promise.all(cluster.nodes.map((node) => node.call('DBSIZE')))).toEqual([0, 1, 0, 0, 1, 0]);
  });

  it('keep the keys on a node that is demoted in the middle of MIGRATE', async () => {
    const { cluster, A, B } = await setUp(1);
    await A('SET b 1');
    await cluster.caughtUp();
    await B(`CLUSTER SETSLOT ${SLOT} IMPORTING <A>`);
    await B('CLIENT PAUSE 60000 WRITE');
    const outcome = A(`MIGRATE 127.0.0.1 ${cluster.nodes[1].port} b 0 60000`).catch(String);
    await eventually(async () => expect(await B('INFO clients')).toContain('blocked_clients:1'));
    await cluster.failover(cluster.nodes[0], { force: true });
    await B('CLIENT UNPAUSE');
    expect(await outcome).toContain('became a replica during MIGRATE');
    expect(await A('KEYS *')).toEqual(['b']);
  });

  it('leave a slot where it is after STABLE, or on the word of a bystander', async () => {
    const { A, B, C, layout } = await setUp();
    const before = [await layout(A), await layout(B)];
    await B('CLUSTER SETSLOT 1 IMPORTING <A>');
    await A('CLUSTER SETSLOT 1 MIGRATING <B>');
    await C('CLUSTER SETSLOT 1 NODE <B>');
    for (const run of [A, B]) await run('CLUSTER SETSLOT 1 STABLE');
    expect([await layout(A), await layout(B)]).toEqual(before);
  });

  it('take slots away and give them out', async () => {
    const { A, B, a, layout } = await setUp(1);
    await A('CLUSTER DELSLOTSRANGE 0 9');
    await expect(A('CLUSTER DELSLOTS 9')).rejects.toThrow('ERR Slot 9 is already unassigned');
    await expect(a('CLUSTER ADDSLOTS 9')).rejects.toThrow('ERR Only a master can be assigned slots');
    expect(await B('CLUSTER INFO')).toMatch(/state:fail\s+cluster_slots_assigned:16374/);
    await A('CLUSTER FLUSHSLOTS');
    await B('CLUSTER ADDSLOTSRANGE 0 5460');
    expect(await layout()).toMatch(/myself,master - 0 0 1 connected\n.* connected 0-10922\n/);
    expect([await A('CLUSTER BUMPEPOCH'), await A('CLUSTER BUMPEPOCH')]).toEqual(['BUMPED 4', 'STILL 4']);
  });

  it.each([
    ['yes', 'slave <B>'],
    ['no', 'master -'],
  ])('with replica migration set to %s, make a primary that gives up its last slot a %s', async (allows, role) => {
    const { A, layout } = await setUp(0, { 'cluster-allow-replica-migration': allows });
    await A('CLUSTER DELSLOTSRANGE 1 5460');
    await A('CLUSTER SETSLOT 0 NODE <B>');
    expect(await layout()).toContain(`<A> @A myself,${role} `);
  });

  it("give a replica another primary, and that primary's data", async () => {
    const { cluster, C, a, layout } = await setUp(1);
    await C('SET a 1');
    await a('CLUSTER REPLICATE <C>');
    await cluster.caughtUp();
    expect(await layout()).toContain('<a> @a slave <C> ');
    expect(await a('KEYS *')).toEqual(['a']);
  });

  it.each(['FAILOVER', 'FAILOVER FORCE', 'FAILOVER TAKEOVER'])('promote a replica by %s', async (line) => {
    const { cluster, A, a, layout } = await setUp(1);
    await A('SET b 1');
    await cluster.caughtUp();
    expect(await a(`CLUSTER ${line}`)).toBe('OK');
    await eventually(async () => expect(await layout(a)).toContain('<a> @a myself,master - 0 0 4 connected 0-5460\n'));
    expect(await layout(a)).toContain('<A> @A slave <a> ');
    expect(await a('INCR b')).toBe(2);
  });

  it('need FORCE to replace a primary that is down', async () => {
    const { cluster, a } = await setUp(1);
    await cluster.nodes[0].stop();
    await expect(a('CLUSTER FAILOVER')).rejects.toThrow('ERR Master is down or failed, please use');
    await a('CLUSTER FAILOVER FORCE');
    await eventually(async () => expect(await a('SET b 1')).toBe('OK'));
  });
});

it.skipIf(!hasRedis)('is checked, resharded, rebalanced and fixed by redis-cli', async () => {
  const { cluster, ids, A } = await setUp();
  const cli = async (verb: string, ...options: string[]) => {
    const words = ['--cluster', verb, `127.0.0.1:${cluster.nodes[0].port}`, ...options];
    return (await promisify(execFile)('redis-cli', words)).stdout;
  };
  const keys = Array.from({ length: 20_000 }, (_, n) => `k${n}`).filter((key) => cluster.slotOf(key) < 20);
  for (const key of keys) await A(`SET ${key} ${key}`);

  await cli(
    'reshard',
    '--cluster-from',
    `${ids[0]}`,
    '--cluster-to',
    `${ids[1]}`,
    '--cluster-slots',
    '20',
    '--cluster-yes',
  );
  expect(await cluster.nodes[1].call('DBSIZE')).toBe(keys.length);
  expect(await cli('rebalance', '--cluster-threshold', '0.01')).toMatch(/Moving \d+ slots/);
  expect(await A('DBSIZE')).toBeGreaterThan(0);
  await A(`CLUSTER SETSLOT ${SLOT} MIGRATING <B>`);
  await expect(cli('check')).rejects.toMatchObject({ stdout: expect.stringContaining(`slots are open: ${SLOT}`) });
  await cli('fix');
  expect(await cli('check')).toContain('All 16384 slots covered');
  expect(await Promise.all(keys.map((key) => cluster.ownerOf(key).call('GET', key)))).toEqual(keys);
});
