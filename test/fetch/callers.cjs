// One of several processes that want the same key. The loader holds on until every process has asked for it.
const { Redis } = require('ioredis');
const { fetchThrough } = require('respite/fetch');

const [port, processes, callers] = process.argv.slice(2).map(Number);
const redis = new Redis({ host: '127.0.0.1', port });

async function load() {
  await redis.incr('loads');
  while (Number(await redis.get('asked')) < processes);
  return `from ${process.pid}`;
}

async function main() {
  const fetches = Array.from({ length: callers }, () => fetchThrough(redis, 'wanted', load, { lease: 60_000 }));
  await redis.ping();
  await redis.incr('asked');
  const ownFiles = Object.keys(require.cache).filter((file) => !file.includes('node_modules') && file !== __filename);
  console.log(JSON.stringify({ values: await Promise.all(fetches), ownFiles }));
  redis.disconnect();
}

void main();
