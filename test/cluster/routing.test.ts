import { describe, expect, it } from 'vitest';
import { beginMigration, block, claimSlot, clientOf, SLOT, setUpNodes } from './nodes';

const DOWN = 'CLUSTERDOWN The cluster is down';
const UNSERVED = 'CLUSTERDOWN Hash slot not served';
const TRY_AGAIN = 'TRYAGAIN Multiple keys request during rehashing of slot';
const NOT_LOCAL = /^ERR Script attempted to access a non local key/;

describe('a slot at rest', () => {
  it('is served by its owner alone', async () => {
    const [first, second] = (await setUpNodes()).nodes;
    expect(await second.send('set b 1')).toBe(`MOVED ${SLOT} ${first.address}`);
    expect(await second.send('dbsize')).toBe(0);
    expect(await first.send('set b 1')).toBe('OK');
    expect(await second.send('mget b a')).toMatch(/^CROSSSLOT/);
    expect(await second.script('return 1', 'b')).toBe(`MOVED ${SLOT} ${first.address}`);
    expect(await second.script('return redis.call("get", "b")')).toMatch(NOT_LOCAL);
  });

  it('fails a transaction for its watched key, before the slots of what was queued since', async () => {
    const [first] = (await setUpNodes()).nodes;
    const lines = ['multi', 'get b', 'get f', 'exec'];
    expect((await Promise.all(lines.map(first.send))).at(-1)).toMatch(/^CROSSSLOT/);
    expect((await Promise.all(['watch b', 'set b 1', ...lines].map(first.send))).at(-1)).toBeNull();
  });

  it('is found at the address that its owner announces, in the form that the asked node prefers', async () => {
    const [first, second] = (await setUpNodes()).nodes;
    await first.send('config set cluster-announce-ip 192.0.2.1 cluster-announce-port 7 cluster-announce-hostname one');
    for (const [type, address] of Object.entries({ ip: '192.0.2.1:7', hostname: 'one:7', 'unknown-endpoint': ':7' })) {
      await second.send(`config set cluster-preferred-endpoint-type ${type}`);
      expect(await second.send('get b')).toBe(`MOVED ${SLOT} ${address}`);
    }
  });

  it('is read from its replica after READONLY, and never written there', async () => {
    const { cluster, nodes } = await setUpNodes({ replicas: 1 });
    const [first, second, , replica] = nodes;
    const moved = `MOVED ${SLOT} ${first.address}`;
    await first.send('set b 1');
    await cluster.caughtUp();
    expect(await replica.send('get b')).toBe(moved);
    await replica.send('readonly');
    expect(await replica.send('get b')).toBe('1');
    expect(await replica.send('get c')).toBe(`MOVED 7365 ${second.address}`);
    expect(await replica.send('set b 2')).toBe(moved);
    expect(await replica.script('return redis.call("get", KEYS[1])', 'b')).toBe('1');
    expect(await replica.script('#!lua flags=no-writes\nreturn 1', 'b')).toBe(1);
    expect(await replica.script('#!lua\nreturn 1', 'b')).toBe(moved);
    expect(await replica.script('return redis.call("del", KEYS[1])', 'b')).toMatch(/^READONLY/);
    await replica.send('readwrite');
    expect(await replica.send('get b')).toBe(moved);
  });
});

describe('a slot that is moving', () => {
  async function halfMoved() {
    const { cluster, nodes } = await setUpNodes();
    const [from, to] = nodes;
    await from.send('set {b}here 1');
    await beginMigration(from, to);
    return { cluster, from, to, ask: `ASK ${SLOT} ${to.address}`, moved: `MOVED ${SLOT} ${from.address}` };
  }

  it('is served at its source for the keys that are still there', async () => {
    const { cluster, from, ask } = await halfMoved();
    expect(await from.send('get {b}here')).toBe('1');
    expect(await from.send('set {b}new 1')).toBe(ask);
    expect(await from.send('mget {b}new {b}other')).toBe(ask);
    expect(await from.send('mget {b}here {b}new')).toBe(TRY_AGAIN);
    expect(await from.script('return redis.call("get", "{b}new")', '{b}here')).toMatch(NOT_LOCAL);
    expect(await from.script('return redis.call("mget", KEYS[1], "{b}new")', '{b}here')).toMatch(/during rehashing/);
    expect(await from.send('spublish {b}news hello')).toBe(0);
    await from.send('pexpire {b}here 5');
    await from.send('client pause 1000 write');
    cluster.clock.advance(6);
    expect(await from.send('get {b}here')).toBe(ask);
  });

  it('is served at its destination for one command after ASKING', async () => {
    const { to, moved } = await halfMoved();
    const afterAsking = async (line: string) => (await Promise.all(['asking', line].map(to.send)))[1];
    expect(await to.send('get {b}new')).toBe(moved);
    expect(await afterAsking('set {b}new 1')).toBe('OK');
    expect(await to.send('get {b}new')).toBe(moved);
    expect(await afterAsking('mget {b}new {b}here')).toBe(TRY_AGAIN);
    expect(await afterAsking('mget {b}here {b}here')).toEqual([null, null]);
    expect(await afterAsking('get a')).toMatch(/^MOVED/);
    await afterAsking('nonsense');
    expect(await to.send('get {b}new')).toBe(moved);
    await to.send('asking');
    expect(await to.script('return redis.call("get", KEYS[1])', '{b}new')).toBe('1');
  });

  it('takes RESTORE-ASKING, and lets MIGRATE name a key that has gone', async () => {
    const { from, to } = await halfMoved();
    const payload = await from.redis.dumpBuffer('{b}here');
    expect(await to.redis.call('restore-asking', '{b}copy', 0, payload)).toBe('OK');
    expect(await from.send(`migrate 127.0.0.1 ${to.server.port} {b}copy 0 1000`)).toBe('NOKEY');
  });

  it('keeps ASKING for a whole transaction', async () => {
    const { to, moved } = await halfMoved();
    const replies = await Promise.all(['asking', 'multi', 'incr b', 'incr b', 'exec', 'get b'].map(to.send));
    expect(replies.slice(-2)).toEqual([[1, 2], moved]);
  });

  it('redirects EXEC, and ends the transaction, if a key has left since it was queued', async () => {
    const { from, ask } = await halfMoved();
    await from.send('multi');
    await from.send('incr {b}here');
    await from.server.call('del', '{b}here');
    expect(await from.send('exec')).toBe(ask);
    expect(await from.send('exec')).toBe('ERR EXEC without MULTI');
    const replies = await Promise.all(['multi', 'incr {b}here', 'exec'].map(from.send));
    expect(replies).toEqual(['OK', ask, expect.stringMatching(/^EXECABORT/)]);
  });
});

describe('a node that loses a slot', () => {
  it('drops its keys, and so does its replica', async () => {
    const { cluster, nodes } = await setUpNodes({ replicas: 1 });
    const [from, to, , replica] = nodes;
    await from.send('mset {b}1 x {b}2 x');
    await from.send('set bar x');
    await claimSlot(to);
    expect(await from.send('keys *')).toEqual(['bar']);
    await cluster.caughtUp();
    expect(await replica.send('keys *')).toEqual(['bar']);
  });

  it('keeps them if the slot goes to nobody, or to its replica', async () => {
    const { cluster, nodes } = await setUpNodes({ replicas: 1 });
    const [first, , , replica] = nodes;
    await first.send('set b 1');
    await first.send(`cluster delslots ${SLOT}`);
    await first.send(`cluster addslots ${SLOT}`);
    await cluster.failover(first.server);
    expect([await first.send('dbsize'), await replica.send('get b')]).toEqual([1, '1']);
  });
});

describe('a blocked client', () => {
  it('is redirected when its slot leaves, and no other is', async () => {
    const [from, to] = (await setUpNodes()).nodes;
    const leaving = await block(from, 'blpop b 0');
    const staying = await block(from, 'blpop bar 0');
    await beginMigration(from, to);
    await claimSlot(to);
    expect(await leaving.reply).toBe(`MOVED ${SLOT} ${to.address}`);
    await from.send('rpush bar x');
    expect(await staying.reply).toEqual(['bar', 'x']);
  });

  it('waits on, and is served, in a slot that is being imported', async () => {
    const [from, to] = (await setUpNodes()).nodes;
    await beginMigration(from, to);
    const { reply } = await block(to, 'asking', 'blpop b 0');
    await from.send(`cluster setslot 0 node ${await to.send('cluster myid')}`);
    await Promise.all(['asking', 'rpush b x'].map(to.send));
    expect(await reply).toEqual(['b', 'x']);
  });

  it('follows a stream that is migrated from under it', async () => {
    const [from, to] = (await setUpNodes()).nodes;
    await from.send('xgroup create b readers $ mkstream');
    const { reply } = await block(from, 'xreadgroup group readers one block 0 streams b >');
    await beginMigration(from, to);
    expect(await from.send(`migrate 127.0.0.1 ${to.server.port} b 0 1000`)).toBe('OK');
    expect(await reply).toBe(`ASK ${SLOT} ${to.address}`);
  });

  it('is redirected when its node is demoted', async () => {
    const { cluster, nodes } = await setUpNodes({ replicas: 1 });
    const { reply } = await block(nodes[0], 'blpop b 0');
    await cluster.failover(nodes[0].server);
    expect(await reply).toBe(`MOVED ${SLOT} ${nodes[3].address}`);
  });

  it('is told when the cluster goes down', async () => {
    const [first] = (await setUpNodes({ settings: { 'cluster-require-full-coverage': 'no' } })).nodes;
    const unserved = await block(first, 'blpop b 0');
    const other = await block(first, 'blpop bar 0');
    await first.send(`cluster delslots ${SLOT}`);
    expect(await unserved.reply).toBe(UNSERVED);
    await first.send('config set cluster-require-full-coverage yes');
    expect(await other.reply).toBe(DOWN);
  });
});

describe('a cluster that is down', () => {
  it('serves what its settings allow', async () => {
    const [first] = (await setUpNodes()).nodes;
    await first.send(`cluster delslots ${SLOT}`);
    expect(await first.send('get b')).toBe(UNSERVED);
    expect(await first.send('mget b bar')).toMatch(/^CROSSSLOT/);
    expect(await first.script('return redis.call("mget", "b", "bar")')).toMatch(/a slot not served/);
    expect(await first.send('get bar')).toBe(DOWN);
    expect(await first.script('return redis.call("get", "bar")')).toMatch(/a command while the cluster is down/);
    expect(await first.send('ping')).toBe('PONG');
    expect(await first.send('spublish bar x')).toBe(0);
    await first.send('config set cluster-allow-reads-when-down yes cluster-allow-pubsubshard-when-down no');
    expect(await first.send('spublish bar x')).toBe(DOWN);
    expect(await first.send('get bar')).toBeNull();
    expect(await first.send('set bar 1')).toBe(`${DOWN} and only accepts read commands`);
    expect(await first.script('return redis.call("del", "bar")')).toMatch(/cluster is down and readonly/);
    await first.send('config set cluster-require-full-coverage no');
    expect(await first.send('set bar 1')).toBe('OK');
  });

  it('stays down without a majority, even if it needs no full coverage', async () => {
    const { cluster } = await setUpNodes({ settings: { 'cluster-require-full-coverage': 'no' } });
    const [first, second, third] = cluster.nodes;
    await second.stop();
    cluster.clock.advance(15_001);
    expect(await clientOf(first).send('get b')).toBeNull();
    await third.stop();
    cluster.clock.advance(15_001);
    expect(await clientOf(first).send('get b')).toBe(DOWN);
  });
});
