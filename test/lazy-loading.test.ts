import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';

const ROOT = join(__dirname, '..');
const LAZY_CHUNKS = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.lazy.ts'))
  .map((file) => `${basename(dirname(file))}-${basename(file, '.lazy.ts')}.js`);

/** The chunks that the built package has loaded, in a process of its own, once a server has run these commands. */
async function loadedBy(options, commands) {
  const script = `require('.').createServer(${JSON.stringify(options)}).then(async (server) => {
    for (const command of ${JSON.stringify(commands)}) await server.call(...command.split(' '));
    if (${'http' in options}) await fetch(server.httpUrl);
    await server.restart({ keepData: true });
    await server.reset({ resetClients: true });
    await server.close();
    const files = Object.keys(require.cache).flatMap((file) => /chunks.([\\w-]+\\.js)$/.exec(file)?.[1] ?? []);
    console.log(JSON.stringify({ files, hasHttp: process.moduleLoadList.includes('NativeModule _http_server') }));
  })`;
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script], { cwd: ROOT });
  return JSON.parse(stdout);
}

describe('optional code', () => {
  it("isn't loaded by a server that doesn't use it", async () => {
    const commands = ['SET k v', 'GET k', 'HSET h f v', 'ZADD z 1 m', 'INFO everything', 'COMMAND DOCS', 'SCAN 0'];
    expect(await loadedBy({}, commands)).toEqual({ files: ['server.js'], hasHttp: false });
  });

  it('is loaded on first use', async () => {
    const { files, hasHttp } = await loadedBy({ http: true }, ['JSON.SET document $ 1', 'ARSET array 0 v']);
    expect(hasHttp).toBe(true);
    const lazy = files.filter((file) => LAZY_CHUNKS.includes(file));
    expect(lazy).toEqual(expect.arrayContaining(['json-json.js', 'arrays-writes.js', 'http-gate.js']));
  });

  it.each([
    ['BF.ADD k item', 'bloom-bloom.js'],
    ['CF.ADD k item', 'cuckoo-cuckoo.js'],
    ['CMS.INITBYDIM k 10 2', 'count-min-count-min.js'],
    ['TOPK.RESERVE k 3', 'top-k-top-k.js'],
    ['TDIGEST.CREATE k', 't-digest-t-digest.js'],
    ['TS.ADD k 1 1', 'time-series-series.js'],
    ['VADD k VALUES 2 1 0 element', 'vector-sets-vector-sets.js'],
  ])('is loaded by %s for its own type alone', async (command, chunk) => {
    const { files } = await loadedBy({}, [command]);
    expect(files.filter((file) => LAZY_CHUNKS.includes(file))).toEqual([chunk]);
  });
});
