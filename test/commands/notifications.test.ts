import { describe, expect, it } from 'vitest';
import { command, connect, setUp } from '../support/server';

/** `heard` runs commands, and gives what was published meanwhile as "channel message". */
async function listen(classes: string) {
  const { server, redis, clock } = await setUp({ 'notify-keyspace-events': classes });
  const subscriber = connect(server);
  const messages: string[] = [];
  subscriber.on('pmessage', (_, channel, message) => messages.push(`${channel} ${message}`));
  await subscriber.psubscribe('*');
  const heard = async (...lines: string[]) => {
    for (const line of lines) await command(redis)(line);
    await subscriber.ping();
    return messages.splice(0);
  };
  const eventsOf = async (...lines: string[]) => (await heard(...lines)).map((text) => text.replace(/^.*?__:/, ''));
  return { redis, clock, heard, eventsOf };
}

describe('overwrites', () => {
  it.each([
    ['SET text 2 EX 100', 'overwritten text, set text, expire text'],
    ['SET set 2', 'overwritten set, type_changed set, set set'],
    ['SET fresh 2', 'set fresh'],
    ['MSET text 2 text 3', 'overwritten text, set text, overwritten text, set text'],
    ['SUNIONSTORE text set', 'overwritten text, type_changed text, sunionstore text'],
    ['SINTERSTORE text missing', 'del text'],
    ['RENAME set text', 'rename_from set, rename_to text, overwritten text, type_changed text'],
    ['COPY other text REPLACE', 'copy_to text, overwritten text'],
    ['INCRBYFLOAT text 1.5', 'incrbyfloat text'],
    ['APPEND text x', 'append text'],
    ['SADD set b', 'sadd set'],
  ])('%s', async (line, events) => {
    const { eventsOf } = await listen('EAoc');
    await eventsOf('MSET text 1 other 1', 'SADD set a');
    expect((await eventsOf(line)).join(', ')).toBe(events);
    expect(await eventsOf('LPUSH next a')).toEqual(['lpush next']);
  });

  it('are not part of A, and need no other class', async () => {
    expect(await (await listen('EA')).eventsOf('SADD k a', 'SET k 1')).toEqual(['sadd k', 'set k']);
    expect(await (await listen('Ec')).eventsOf('SADD k a', 'SET k 1', 'SET k 2')).toEqual(['type_changed k']);
  });
});

describe('subkeys', () => {
  it('go out on four kinds of channel', async () => {
    const { heard } = await listen('hSTIV');
    expect(await heard('HSET key a 1 é, 2')).toEqual([
      '__subkeyspace@0__:key hset|1:a,3:é,',
      '__subkeyevent@0__:hset 3:key|1:a,3:é,',
      '__subkeyspaceitem@0__:key\na hset',
      '__subkeyspaceitem@0__:key\né, hset',
      '__subkeyspaceevent@0__:hset|key 1:a,3:é,',
    ]);
  });

  it('need the hash class, and skip the item channels of a key with a newline', async () => {
    expect(await (await listen('gSTIV')).heard('HSET key a 1')).toEqual([]);
    expect(await (await listen('hI')).heard('HSET two\nlines a 1')).toEqual([]);
  });

  it.each([
    ['HSETNX h c 1', 'hset|1:c'],
    ['HDEL h a a missing', 'hdel|1:a'],
    ['HINCRBY h a 1', 'hincrby|1:a'],
    ['HINCRBYFLOAT h a 1', 'hincrbyfloat|1:a'],
    ['HEXPIRE h 100 NX FIELDS 2 a b', 'hexpire|1:a'],
    ['HPERSIST h FIELDS 2 a b', 'hpersist|1:b'],
    ['HGETEX h PXAT 1 FIELDS 2 a a', 'hdel|1:a'],
    ['HGETDEL h FIELDS 2 a missing', 'hdel|1:a'],
    ['HSETEX h EX 100 FIELDS 1 c 1', 'hset|1:c hexpire|1:c'],
  ])('%s', async (line, messages) => {
    const { heard } = await listen('hS');
    await heard('HSET h a 1 b 2', 'HEXPIRE h 100 FIELDS 1 b');
    expect((await heard(line)).map((text) => text.split(' ')[1]).join(' ')).toBe(messages);
  });

  it('that expire together are named together, before their key goes', async () => {
    const { eventsOf, clock } = await listen('EghT');
    await eventsOf('HSETEX h PX 10 FIELDS 1 a 1', 'HSETEX h PX 20 FIELDS 1 b 1');
    clock.advance(21);
    expect(await eventsOf('EXISTS h')).toEqual(['hexpired h', 'hexpired 1:h|1:a,1:b', 'del h']);
  });
});

it.each([
  ['8.0', 'o', 'Ag$lshzxeKEtmdn'],
  ['8.6', 'S', 'Ag$lshzxeKEtmdn'],
  ['8.8', 'Q', 'Ag$lshzxeKEtmdnocaSTIV'],
])('release %s refuses the class %s', async (release, letter, advice) => {
  const { redis } = await setUp({ 'redis-version': release });
  await expect(redis.config('SET', 'notify-keyspace-events', letter)).rejects.toThrow(`Use '${advice}'.`);
  await expect(setUp({ 'notify-keyspace-events': letter, 'redis-version': release })).rejects.toThrow(advice);
});
