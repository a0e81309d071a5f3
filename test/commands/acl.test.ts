import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { embed } from '../support/embedded';
import { eventually } from '../support/links';
import { command, connect, scratchFolder, setUp } from '../support/server';

async function setUpUser(rules: string) {
  const { server, redis } = await setUp();
  await command(redis)(`ACL SETUSER ann on >pw +@connection ${rules}`);
  return { admin: redis, ann: connect(server, { username: 'ann', password: 'pw', enableReadyCheck: false }) };
}

it.each([
  ['+get ~a*', 'GET apple', 'GET pear', 'NOPERM No permissions to access a key'],
  ['+@read ~*', 'GET k', 'SET k v', "NOPERM User ann has no permissions to run the 'set' command"],
  ['+@all %R~src %W~dst', 'COPY src dst', 'COPY dst src', 'NOPERM No permissions to access a key'],
  ['+set %W~k', 'SET k v', 'SET k v GET', 'NOPERM No permissions to access a key'],
  ['+publish &news.*', 'PUBLISH news.a x', 'PUBLISH sport x', 'NOPERM No permissions to access a channel'],
  ['(+mget ~a) (+mget ~b)', 'MGET b', 'MGET a b', 'NOPERM No permissions to access a key'],
  ['+config|get', 'CONFIG GET hz', 'CONFIG SET hz 1', "run the 'config|set' command"],
  ['+sort ~k', 'SORT k', 'SORT k GET secret*', 'ERR GET option of SORT denied due to insufficient ACL permissions.'],
  ['+eval +get ~a', "EVAL redis.call('get','a') 0", "EVAL redis.call('get','b') 0", 'ERR ACL failure in script'],
])('%s allows %s but not %s', async (rules, allowed, denied, error) => {
  const { ann } = await setUpUser(rules);
  await command(ann)(allowed);
  await expect(command(ann)(denied)).rejects.toThrow(error);
});

it('checks a queued command again at EXEC, and logs the denial', async () => {
  const { admin, ann } = await setUpUser('+@all ~*');
  for (const line of ['MULTI', 'SET k v']) await command(ann)(line);
  await command(admin)('ACL SETUSER ann -set');
  expect(String(await command(ann)('EXEC'))).toContain('NOPERM ACLs rules changed');
  expect(await admin.exists('k')).toBe(0);
  expect((await admin.acl('LOG'))[0].slice(0, 10)).toEqual([
    'count',
    1,
    'reason',
    'command',
    'context',
    'multi',
    'object',
    'set',
    'username',
    'ann',
  ]);
});

it.each(['ACL DELUSER ann', 'ACL SETUSER ann resetchannels', 'CLIENT KILL USER ann'])(
  '%s hangs up on a subscriber',
  async (line) => {
    const { admin, ann } = await setUpUser('+@all &*');
    await ann.subscribe('news');
    await command(admin)(line);
    await eventually(() => expect(ann.status).toBe('end'));
  },
);

it('checks a blocked command again when it wakes', async () => {
  const { admin, ann } = await setUpUser('+@all ~*');
  const waiting = expect(ann.blpop('queue', 0)).rejects.toThrow(/^NOPERM/);
  await eventually(async () => expect(await admin.info('clients')).toContain('blocked_clients:1'));
  await command(admin)('ACL SETUSER ann resetkeys');
  await admin.rpush('queue', 'job');
  await waiting;
  expect(await admin.llen('queue')).toBe(1);
});

it('a mistake in SETUSER changes nothing', async () => {
  const { admin } = await setUpUser('+get');
  const before = await admin.acl('LIST');
  await expect(command(admin)('ACL SETUSER ann off +nosuch')).rejects.toThrow("modifier '+nosuch'");
  expect(await admin.acl('LIST')).toEqual(before);
});

it('a fork has the users of its original', async () => {
  const server = await embed();
  await server.call('ACL', 'SETUSER', 'ann', 'on', '>pw', '(+get ~a)');
  const fork = await server.fork();
  expect(await fork.call('ACL', 'LIST')).toEqual(await server.call('ACL', 'LIST'));
  await fork.close();
});

it('lets nobody in unasked once the default user is off, though it has no password', async () => {
  const { server, redis } = await setUp();
  await command(redis)('ACL SETUSER default off');
  await expect(connect(server, { enableReadyCheck: false }).get('k')).rejects.toThrow('NOAUTH');
});

it('hangs up on a subscriber to a shard channel that is now forbidden', async () => {
  const { admin, ann } = await setUpUser('+@all &*');
  await ann.ssubscribe('news');
  await command(admin)('ACL SETUSER ann resetchannels');
  expect(await admin.spublish('news', 'secret')).toBe(0);
});

it('ACL LOAD removes a user that the file no longer has', async () => {
  const aclfile = join(scratchFolder(), 'users.acl');
  writeFileSync(aclfile, 'user ann on >pw +@all\n');
  const { redis } = await setUp({ aclfile });
  expect(await redis.auth('ann', 'pw')).toBe('OK');
  await redis.auth('default', 'any');
  writeFileSync(aclfile, 'user bob on >pw\n');
  await redis.acl('LOAD');
  await expect(redis.auth('ann', 'pw')).rejects.toThrow('WRONGPASS');
});

it('keeps only the newest acllog-max-len denials', async () => {
  const { admin, ann } = await setUpUser('+get');
  await admin.config('SET', 'acllog-max-len', 2);
  for (const key of ['a', 'b', 'c']) await expect(ann.get(key)).rejects.toThrow('NOPERM');
  expect((await admin.acl('LOG')).map((entry) => entry[entry.indexOf('object') + 1])).toEqual(['c', 'b']);
});

it("keeps SETUSER's passwords out of the slow log", async () => {
  const { redis } = await setUp({ 'slowlog-log-slower-than': 0 });
  await command(redis)('ACL SETUSER ann >secret');
  const [[, , , words]] = await redis.slowlog('GET', 1);
  expect(words).toEqual(['ACL', 'SETUSER', '(redacted)', '(redacted)']);
});
