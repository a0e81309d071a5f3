import { describe, expect, it } from 'vitest';
import { createSentinel, type SentinelOptions } from '../../src';
import { eventually } from '../support/links';
import { RawClient, request } from '../support/raw-client';
import { DOWN_AFTER, fieldsOf, listenTo, namesOf, startGroup } from './support';

describe('a stopped primary', () => {
  it('is replaced after down-after-milliseconds, and rejoins as a replica', async () => {
    const group = await startGroup();
    const { primary: old, replicas, sentinels } = group;
    const [heir] = replicas;
    await old.call('SET', 'k', 'v');
    await group.caughtUp();
    const [ofLeader, ofOther] = await Promise.all(sentinels.slice(0, 2).map(listenTo));
    await old.stop();
    group.clock.advance(DOWN_AFTER - 1);
    expect(group.primary).toBe(old);
    expect(fieldsOf(await sentinels[0].call('SENTINEL', 'MASTER', 'app')).flags).toBe('master,disconnected');
    group.clock.advance(1);
    expect(group.primary).toBe(heir);
    expect(await sentinels[2].call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', 'app')).toEqual([heir.host, `${heir.port}`]);

    const leader = await sentinels[0].call('SENTINEL', 'MYID');
    const [was, is] = [old, heir].map(({ port }) => `127.0.0.1 ${port}`);
    const oldAsReplica = `slave 127.0.0.1:${old.port} ${was} @ app ${is}`;
    expect(await ofOther()).toEqual([
      `+sdown master app ${was}`,
      `+odown master app ${was} #quorum 3/2`,
      '+new-epoch 1',
      `+vote-for-leader ${leader} 1`,
      `-role-change slave 127.0.0.1:${heir.port} ${is} @ app ${was} new reported role is master`,
      `+config-update-from sentinel ${leader} 127.0.0.1 ${sentinels[0].port} @ app ${was}`,
      `+switch-master app ${was} ${is}`,
      `+slave ${oldAsReplica}`,
      `+sdown ${oldAsReplica}`,
    ]);
    expect(namesOf(await ofLeader())).toEqual([
      ...['+sdown', '+odown', '+new-epoch', '+try-failover', '+vote-for-leader', '+elected-leader'],
      ...['+failover-state-select-slave', '+selected-slave', '+failover-state-send-slaveof-noone'],
      ...['+failover-state-wait-promotion', '-role-change', '+promoted-slave', '+failover-state-reconf-slaves'],
      ...['+failover-end', '+switch-master', '+slave', '+sdown'],
    ]);

    await heir.call('SET', 'later', 'w');
    await old.start();
    await group.caughtUp();
    expect(await ofOther()).toEqual([`-sdown ${oldAsReplica}`, `+convert-to-slave ${oldAsReplica}`]);
    expect(await old.call('MGET', 'k', 'later')).toEqual(['v', 'w']);
    await expect(old.call('SET', 'k', 'x')).rejects.toThrow(/^READONLY/);
  });

  it('is replaced in real time while the clock runs, also after SHUTDOWN', async () => {
    const group = await startGroup({ downAfterMilliseconds: 10 });
    const { primary: old, replicas } = group;
    group.clock.resume();
    await (await RawClient.connect(old)).send(request('SHUTDOWN', 'NOSAVE', 'NOW'));
    await eventually(() => expect(group.primary).toBe(replicas[0]));
    await group.primary.call('SET', 'k', 'v');
    const events = await listenTo(group.sentinels[0]);
    await old.restart();
    await group.caughtUp();
    expect(await old.call('GET', 'k')).toBe('v');
    expect(namesOf(await events())).toEqual(['+reboot', '-sdown', '+convert-to-slave']);
  });

  it('stays the primary if it comes back in time', async () => {
    const group = await startGroup();
    const { primary } = group;
    const events = await listenTo(group.sentinels[0]);
    await primary.stop();
    group.clock.advance(DOWN_AFTER - 1);
    await primary.start();
    group.clock.advance(DOWN_AFTER);
    expect(group.primary).toBe(primary);
    expect(await events()).toEqual([]);
  });

  it('loses the writes that a held replica lacks', async () => {
    const group = await startGroup();
    const { primary: old, replicas } = group;
    group.holdBack(replicas[0]);
    await old.call('SET', 'lost', 'v');
    await old.stop();
    group.clock.advance(DOWN_AFTER);
    await old.start();
    await group.caughtUp();
    expect([await group.primary.call('GET', 'lost'), await old.call('GET', 'lost')]).toEqual([null, null]);
  });

  it.each([
    ['a quorum', 3, 1, 's_down,master,disconnected'],
    ['a majority', 1, 2, 's_down,o_down,master,disconnected'],
  ])('waits for %s of the sentinels', async (_, quorum, stopped, flags) => {
    const group = await startGroup({ quorum });
    const { primary: old, replicas, sentinels } = group;
    for (const server of [...sentinels.slice(0, stopped), old]) await server.stop();
    group.clock.advance(DOWN_AFTER);
    expect(group.primary).toBe(old);
    expect(fieldsOf(await sentinels[2].call('SENTINEL', 'MASTER', 'app')).flags).toBe(flags);
    await expect(sentinels[2].call('SENTINEL', 'CKQUORUM', 'app')).rejects.toThrow(`NOQUORUM ${3 - stopped} usable`);
    await sentinels[0].start();
    expect(group.primary).toBe(replicas[0]);
  });

  it('is tried again later if no replica may take over', async () => {
    const group = await startGroup({ settings: { 'replica-priority': 0 } });
    const { primary: old, replicas, sentinels } = group;
    const events = await listenTo(sentinels[0]);
    await old.stop();
    group.clock.advance(DOWN_AFTER);
    expect(namesOf(await events()).at(-1)).toBe('-failover-abort-no-good-slave');
    await replicas[0].call('CONFIG', 'SET', 'replica-priority', 1);
    group.clock.advance(2 * 180_000);
    expect(group.primary).toBe(replicas[0]);
  });

  it('is judged by the rules that SENTINEL SET gives', async () => {
    const group = await startGroup();
    const { primary: old, replicas, sentinels } = group;
    await old.stop();
    group.clock.advance(100);
    await sentinels[1].call('SENTINEL', 'SET', 'app', 'down-after-milliseconds', 100);
    expect(group.primary).toBe(replicas[0]);
  });
});

describe('a planned failover', () => {
  it('prefers the lowest priority, and repoints the other servers', async () => {
    const group = await startGroup({ replicas: 2 });
    const { primary: old, replicas } = group;
    await replicas[1].call('CONFIG', 'SET', 'replica-priority', 10);
    await group.failover();
    expect(group.primary).toBe(replicas[1]);
    await group.primary.call('SET', 'k', 'v');
    await group.caughtUp();
    expect([await old.call('GET', 'k'), await replicas[0].call('GET', 'k')]).toEqual(['v', 'v']);
  });

  it('waits for the replica, and hangs up on the clients whose writes waited', async () => {
    const group = await startGroup();
    const { primary: old, replicas, sentinels } = group;
    const hold = group.holdBack(replicas[0]);
    await old.call('SET', 'acknowledged', 'v');
    const client = await RawClient.connect(old);
    expect(await sentinels[0].call('SENTINEL', 'FAILOVER', 'app')).toBe('OK');
    await client.send(request('SET', 'waited', 'v'));
    await old.idle();
    await expect(sentinels[1].call('SENTINEL', 'FAILOVER', 'app')).rejects.toThrow(/^INPROG/);
    await expect(group.failover()).rejects.toThrow('already under way');
    expect(group.primary).toBe(old);
    hold.release();
    expect(await client.readToEnd()).toBe('');
    expect(await replicas[0].call('MGET', 'acknowledged', 'waited')).toEqual(['v', null]);
    expect(group.primary).toBe(replicas[0]);
  });

  it('is abandoned if the replica stops, and writes go on', async () => {
    const group = await startGroup();
    const { primary, replicas } = group;
    group.holdBack(replicas[0]);
    await primary.call('SET', 'k', 'v');
    const abandoned = expect(group.failover()).rejects.toThrow('the replica is down');
    await replicas[0].stop();
    await abandoned;
    expect(await primary.call('SET', 'k', 'w')).toBe('OK');
    await expect(group.failover()).rejects.toThrow('no replica can take over');
    await expect(group.sentinels[0].call('SENTINEL', 'FAILOVER', 'app')).rejects.toThrow(/^NOGOODSLAVE/);
  });

  it('replaces a stopped primary at once, but needs a sentinel', async () => {
    const group = await startGroup({ sentinels: 1 });
    const { primary, replicas, sentinels } = group;
    await Promise.all([primary.stop(), sentinels[0].stop()]);
    await expect(group.failover()).rejects.toThrow('every sentinel is down');
    await sentinels[0].start();
    await group.failover();
    expect(group.primary).toBe(replicas[0]);
  });
});

describe('a group', () => {
  it('is emptied and revived by reset', async () => {
    const group = await startGroup();
    const { primary: old, sentinels } = group;
    await old.call('SET', 'k', 'v');
    await group.caughtUp();
    await Promise.all([old.stop(), sentinels[0].stop()]);
    group.clock.advance(DOWN_AFTER);
    await group.reset();
    await group.primary.call('SET', 'fresh', 'v');
    await group.caughtUp();
    expect(await old.call('KEYS', '*')).toEqual(['fresh']);
    expect(await sentinels[1].call('SENTINEL', 'CKQUORUM', 'app')).toMatch(/^OK 3 usable/);
    await group.close();
    await expect(group.failover()).rejects.toThrow('closed');
  });

  it.each([
    [{ name: 'two words' }, 'name must be a single word'],
    [{ replicas: -1 }, 'replicas must be'],
    [{ sentinels: 0 }, 'sentinels must be'],
    [{ quorum: 4 }, 'quorum must be an integer from 1 to 3'],
    [{ downAfterMilliseconds: 0 }, 'downAfterMilliseconds must be'],
    [{ port: 65_535 }, 'port must be'],
    [{ replica: 1 }, 'unknown option "replica"'],
    [{ settings: { slaveof: '127.0.0.1 1' } }, "the setting slaveof can't be given"],
    [{ sentinelSettings: { nonsense: 1 } }, 'nonsense'],
  ])('refuses %j', async (options, message) => {
    await expect(createSentinel(options as SentinelOptions)).rejects.toThrow(message);
  });
});
