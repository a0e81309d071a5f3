// Tries the built server's dealings with the operating system. It needs no test runner, and runs on any system:
//
//   node .ci/ensure.js server && node .ci/smoke-test.js

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { Redis } = require('ioredis');
const { createServer } = require('..');

const CLI = join(__dirname, '..', 'dist', 'cli.js');
const LOG = join('appendonlydir', 'appendonly.aof');
/** For each type: a write, a read, and its reply. */
const TYPES = [
  ['SET string v', 'GET string', 'v'],
  ['RPUSH list a b', 'LRANGE list 0 -1', ['a', 'b']],
  ['HSET hash f v', 'HGET hash f', 'v'],
  ['SADD set a', 'SMEMBERS set', ['a']],
  ['ZADD zset 2 b 1 a', 'ZRANGE zset 0 -1', ['a', 'b']],
  ['XADD stream 1-1 f v', 'XRANGE stream - +', [['1-1', ['f', 'v']]]],
  ['SETBIT bitmap 9 1', 'BITCOUNT bitmap', 1],
  ['PFADD hyperloglog a b', 'PFCOUNT hyperloglog', 2],
  ['GEOADD geo 13 38 here', 'GEOSEARCH geo FROMLONLAT 13 38 BYRADIUS 1 km', ['here']],
];

/** A test with a folder of its own, which must be free to delete as soon as the test's servers have closed. */
function check(name, body) {
  test(name, { timeout: 120_000 }, async () => {
    const dir = fs.mkdtempSync(join(tmpdir(), 'respite-smoke-'));
    const endings = [() => fs.rmSync(dir, { recursive: true })];
    const atEnd = (end) => endings.unshift(end);
    const start = async (options) => {
      const server = await createServer(options);
      atEnd(() => server.close());
      return server;
    };
    const connect = (address) => {
      const client = new Redis(address, { retryStrategy: () => null }).on('error', () => {});
      atEnd(() => client.disconnect());
      return client;
    };
    try {
      await body({ dir, start, connect, atEnd });
    } finally {
      for (const end of endings) await end();
    }
  });
}

async function writeEveryType(client) {
  for (const [write] of TYPES) await client.call(...write.split(' '));
}

async function expectEveryType(client) {
  for (const [, read, reply] of TYPES) assert.deepEqual(await client.call(...read.split(' ')), reply);
}

async function until(condition) {
  const deadline = Date.now() + 60_000;
  while (!(await condition())) {
    assert.ok(Date.now() < deadline, `timed out: ${condition}`);
    await sleep(10);
  }
}

const untilInfo = (client, text) => until(async () => (await client.call('INFO')).includes(text));
const pipeIn = (dir) => (process.platform === 'win32' ? `\\\\.\\pipe\\respite-${randomUUID()}` : join(dir, 'socket'));

/** Starts Node with its output in a file. */
function startNode(dir, ...args) {
  const file = join(dir, `${randomUUID()}.out`);
  const descriptor = fs.openSync(file, 'w');
  const child = spawn(process.execPath, args, { stdio: ['ignore', descriptor, descriptor] });
  fs.closeSync(descriptor);
  const exited = once(child, 'exit').then(([code]) => code);
  const kill = () => {
    child.kill('SIGKILL');
    return exited;
  };
  return { exited, kill, output: () => fs.readFileSync(file, 'utf8') };
}

/** Does `action` while another process has the file open for a moment. */
async function whileRead(dir, path, action) {
  const script = `fs.openSync(process.argv[1], 'r'); console.log('open'); setTimeout(() => {}, 400)`;
  const reader = startNode(dir, '-e', script, path);
  await until(() => reader.output().includes('open'));
  try {
    return await action();
  } finally {
    await reader.exited;
  }
}

async function serve({ dir, atEnd, connect }, ...args) {
  const path = pipeIn(dir);
  const server = startNode(dir, CLI, ...args, '--port', '0', '--unixsocket', path, '--dir', dir);
  atEnd(server.kill);
  await until(() => /ready to accept/i.test(server.output()));
  return { ...server, client: connect({ path }) };
}

check('an embedded server has every type and runs a script', async ({ start, connect }) => {
  const client = connect((await start()).url);
  await writeEveryType(client);
  await expectEveryType(client);
  assert.equal(await client.eval('return redis.call("GET", KEYS[1]) .. 6 * 7', 1, 'string'), 'v42');
});

check('an embedded server answers over HTTP, before and after a restart', async ({ start }) => {
  const server = await start({ http: true });
  const { httpUrl, httpToken } = server;
  const headers = { authorization: `Bearer ${httpToken}`, connection: 'close' };
  const increment = async () => (await fetch(`${httpUrl}/incr/count`, { headers })).json();
  assert.deepEqual(await increment(), { result: 1 });
  await server.restart({ keepData: true });
  assert.deepEqual(await increment(), { result: 2 });
});

check('the command line saves at shutdown, checks the dump and loads it', async (context) => {
  const { dir } = context;
  const first = await serve(context, '--save', '3600 1');
  await writeEveryType(first.client);
  await assert.rejects(first.client.shutdown(), /closed/);
  assert.equal(await first.exited, 0);
  assert.equal(await startNode(dir, CLI, 'check', join(dir, 'dump.rdb')).exited, 0);
  await expectEveryType((await serve(context)).client);
});

check('respite cli reaches the server of respite run', async ({ dir }) => {
  const run = startNode(dir, CLI, 'run', '--', process.execPath, CLI, 'cli', 'ECHO', 'hello');
  assert.equal(await run.exited, 0, run.output());
  assert.match(run.output(), /hello/);
});

check("the log has one server, and survives a rewrite and that server's death", async (context) => {
  const settings = { dir: context.dir, appendonly: true };
  const { client, kill } = await serve(context, '--appendonly', 'yes');
  await assert.rejects(context.start({ settings }), /in use by another server/);
  await writeEveryType(client);
  await client.bgrewriteaof();
  await untilInfo(client, 'aof_rewrites:1');
  assert.match(await client.info(), /aof_last_bgrewrite_status:ok/);
  await client.set('later', 'v');
  await kill();
  const heir = await context.start({ settings });
  await expectEveryType(heir);
  assert.equal(await heir.call('GET', 'later'), 'v');
});

check('a replica receives the data', async ({ dir, start }) => {
  const [primary, replica] = [await start({ settings: { dir } }), await start({ settings: { dir } })];
  await writeEveryType(primary);
  await replica.call('REPLICAOF', primary.host, primary.port);
  await untilInfo(replica, 'master_link_status:up');
  await expectEveryType(replica);
});

for (const unixsocketperm of ['0', '700', '777']) {
  check(`a named pipe or socket takes unixsocketperm ${unixsocketperm}`, async ({ dir, start, connect }) => {
    const path = pipeIn(dir);
    await start({ path, settings: { unixsocketperm } });
    assert.equal(await connect({ path }).ping(), 'PONG');
  });
}

check('a background save outlasts a reader of the dump, and writes carry on', async ({ dir, start }) => {
  const server = await start({ settings: { dir, save: '3600 1' } });
  const dump = join(dir, 'dump.rdb');
  await server.call('SAVE');
  await writeEveryType(server);
  const reader = fs.openSync(dump, 'r');
  try {
    await server.call('BGSAVE');
    await sleep(1500);
    assert.equal(await server.call('SET', 'later', 'v'), 'OK');
  } finally {
    fs.closeSync(reader);
  }
  await untilInfo(server, 'rdb_bgsave_in_progress:0');
  await expectEveryType(await start({ dump }));
});

check('SAVE, CONFIG REWRITE and ACL SAVE outlast a reader', async (context) => {
  const { dir } = context;
  const [dump, config, users] = ['dump.rdb', 'redis.conf', 'users.acl'].map((name) => join(dir, name));
  for (const path of [config, users]) fs.writeFileSync(path, '');
  const { client } = await serve(context, config, '--aclfile', users);
  await client.save();
  await client.set('marker', 'v');
  await client.config('SET', 'maxclients', '77');
  await client.acl('SETUSER', 'alice');
  for (const [path, command, text] of [
    [dump, 'SAVE', /marker/],
    [config, 'CONFIG REWRITE', /maxclients 77/],
    [users, 'ACL SAVE', /user alice/],
  ]) {
    await whileRead(dir, path, () => client.call(...command.split(' ')));
    assert.match(fs.readFileSync(path, 'latin1'), text);
  }
});

for (const file of ['manifest', '1.base.rdb', '1.incr.aof', 'lock']) {
  check(`a rewrite and a restart outlast a reader of the log's ${file}`, async ({ dir, start }) => {
    const server = await start({ settings: { dir, appendonly: true } });
    await writeEveryType(server);
    await whileRead(dir, join(dir, `${LOG}.${file}`), async () => {
      await server.call('BGREWRITEAOF');
      await untilInfo(server, 'aof_rewrites:1');
      assert.match(await server.call('INFO'), /aof_last_bgrewrite_status:ok/);
      await server.restart();
    });
    await expectEveryType(server);
  });
}

check('close() leaves no file open, at any point of a rewrite', async ({ dir, start }) => {
  for (let turns = 0; turns < 12; turns++) {
    const own = fs.mkdtempSync(join(dir, 'own-'));
    for (const settings of [{ appendonly: true }, { appendonly: true, dir: own }]) {
      const server = await start({ settings });
      await writeEveryType(server);
      await server.call('BGREWRITEAOF');
      for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
      await server.close();
    }
    fs.rmSync(own, { recursive: true });
  }
});
