import { describe, expect, it, onTestFinished } from 'vitest';
import { eventually } from '../support/links';
import { RawClient, request } from '../support/raw-client';
import { hasRedis, startRedis } from '../support/redis';
import { connect, DOWN_AFTER, fieldsOf, listenTo, namesOf, startGroup } from './support';

const END = '$3\r\nend\r\n';

async function exchange(client: RawClient, line: string): Promise<string> {
  await client.send(request(...line.split(' ')) + request('PING', 'end'));
  let reply = '';
  while (!reply.endsWith(END)) reply += await client.read(1);
  return reply.slice(0, -END.length);
}

/** Blanks the values of fields that tell of time, chance or a version. */
const steady = (reply: string) =>
  reply.replace(
    /^(last-[\w-]+|info-refresh|role-reported-time|link-pending-commands|slave-repl-offset|version|id)\r\n(\$\d+\r\n)?.*/gm,
    '$1',
  );

describe.skipIf(!hasRedis)("beside Redis's Sentinel, watching the same servers", () => {
  it('gives the same bytes in RESP2 and RESP3, and has the same commands', async () => {
    const group = await startGroup({ sentinels: 1 });
    const { port } = group.primary;
    const real = await startRedis(
      ['--sentinel'],
      `sentinel monitor app 127.0.0.1 ${port} 1\nsentinel down-after-milliseconds app 600000\n`,
    );
    onTestFinished(() => real.close());
    await group.sentinels[0].call('SENTINEL', 'SET', 'app', 'down-after-milliseconds', 600_000);
    const [ours, theirs] = await Promise.all([group.sentinels[0], real].map(RawClient.connect));
    await eventually(async () => expect(await exchange(theirs, 'SENTINEL REPLICAS app')).toContain('\r\nok\r\n'));
    const subcommands = [
      ...['MASTERS', 'MASTER app', 'MASTER other', 'MASTER', 'REPLICAS app', 'SLAVES app', 'REPLICAS other'],
      ...['SENTINELS app', 'SENTINELS other', 'GET-MASTER-ADDR-BY-NAME app', 'GET-MASTER-ADDR-BY-NAME APP'],
      ...[`IS-MASTER-DOWN-BY-ADDR 127.0.0.1 ${port} 0 *`, 'IS-MASTER-DOWN-BY-ADDR 127.0.0.1 x 0 *'],
      ...['SET app quorum 0', 'SET app colour 1', 'SET app QUORUM x', 'SET other quorum 1', 'SET app quorum'],
      ...['SET app quorum 2 failover-timeout 9', 'CKQUORUM app', 'SET app quorum 1', 'CKQUORUM app'],
      ...['SET app quorum 1 parallel-syncs', 'FAILOVER other', 'RESET o*', 'FLUSHCONFIG', 'PENDING-SCRIPTS', 'NOPE'],
    ];
    const lines = [
      ...subcommands.map((line) => `SENTINEL ${line}`),
      ...[
        'ROLE',
        'PING',
        'GET k',
        'SELECT 0',
        'QUIT now',
        'PUBLISH c m',
        'PUBLISH __sentinel__:hello m',
        'INFO keyspace',
      ],
      ...['ACL WHOAMI', 'CLIENT SETNAME me', 'AUTH password', 'COMMAND COUNT'],
    ];
    for (const line of ['HELLO 2', ...lines, 'HELLO 3', ...lines]) {
      expect(steady(await exchange(ours, line)), line).toBe(steady(await exchange(theirs, line)));
    }
    const [names, realNames] = await Promise.all(
      [ours, theirs].map(async (client) =>
        (await exchange(client, 'COMMAND LIST')).match(/^(sentinel\|[a-z-]+|[a-z]+)$/gm)?.sort(),
      ),
    );
    expect(names).toEqual(realNames);
  });
});

describe('a sentinel', () => {
  it('describes the others, and those that are down', async () => {
    const group = await startGroup();
    const [first, second, third] = group.sentinels;
    const events = await listenTo(first);
    await Promise.all([third.stop(), group.replicas[0].stop()]);
    group.clock.advance(DOWN_AFTER + 7);
    const list = async (kind: string) => ((await first.call('SENTINEL', kind, 'app')) as unknown[]).map(fieldsOf);
    expect(await list('SENTINELS')).toMatchObject([
      { name: await second.call('SENTINEL', 'MYID'), port: `${second.port}`, flags: 'sentinel' },
      { port: `${third.port}`, flags: 's_down,sentinel,disconnected', 's-down-time': '7' },
    ]);
    expect(await list('REPLICAS')).toMatchObject([{ flags: 's_down,slave,disconnected', 'master-link-status': 'err' }]);
    expect(namesOf(await events())).toEqual(['+sdown', '+sdown']);
    expect(await first.call('SENTINEL', 'RESET', 'a*')).toBe(1);
    expect(namesOf(await events())).toEqual(['+reset-master', '+sentinel']);
  });

  it('leaves out a replica that is not announced', async () => {
    const group = await startGroup({ settings: { 'replica-announced': false } });
    expect(await group.sentinels[0].call('SENTINEL', 'REPLICAS', 'app')).toEqual([]);
  });

  it("has a sentinel's INFO", async () => {
    const group = await startGroup({ replicas: 0 });
    await group.primary.stop();
    group.clock.advance(DOWN_AFTER);
    const info = String(await group.sentinels[0].call('INFO'));
    expect(info.match(/(?<=^# )\w+/gm)).toEqual(['Server', 'Clients', 'Stats', 'CPU', 'Sentinel']);
    expect(info).toContain('redis_mode:sentinel\r\n');
    expect(info).toContain(
      `master0:name=app,status=odown,address=127.0.0.1:${group.primary.port},slaves=0,sentinels=3`,
    );
  });

  it('changes no rule if one is bad, and refuses by name what it lacks', async () => {
    const [sentinel] = (await startGroup()).sentinels;
    const call = (line: string) => sentinel.call('SENTINEL', ...line.split(' '));
    await expect(call('SET app quorum 3 parallel-syncs 0')).rejects.toThrow("Invalid argument '0'");
    expect(fieldsOf(await call('MASTER app')).quorum).toBe('2');
    await expect(call('SET app auth-pass x')).rejects.toThrow('SENTINEL SET auth-pass is not supported');
    await expect(call('REMOVE app')).rejects.toThrow('SENTINEL REMOVE is not supported');
  });

  it('has a password and users of its own, and is still a sentinel after a restart', async () => {
    const group = await startGroup({ settings: { requirepass: 'data' }, sentinelSettings: { requirepass: 'watch' } });
    const [sentinel] = group.sentinels;
    await sentinel.restart();
    const client = await RawClient.connect(sentinel);
    await client.send(request('SENTINEL', 'MASTERS') + request('AUTH', 'data'));
    const refusals =
      '-NOAUTH Authentication required.\r\n-WRONGPASS invalid username-password pair or user is disabled.\r\n';
    expect(await client.read(refusals.length)).toBe(refusals);
    await sentinel.call('ACL', 'SETUSER', 'app', 'on', '>pw', '+ping', '+sentinel|get-master-addr-by-name');
    expect(await exchange(client, 'AUTH app pw')).toBe('+OK\r\n');
    expect(await exchange(client, 'SENTINEL GET-MASTER-ADDR-BY-NAME app')).toContain(`${group.primary.port}`);
    expect(await exchange(client, 'SENTINEL FAILOVER app')).toMatch(/^-NOPERM/);

    const sentinels = [{ host: sentinel.host, port: sentinel.port }];
    const redis = connect({ sentinels, name: 'app', password: 'data', sentinelPassword: 'watch' });
    await redis.set('k', 'v');
    await group.failover();
    expect(await redis.get('k')).toBe('v');
  });
});
