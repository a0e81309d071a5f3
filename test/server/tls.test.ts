import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { untilLinked } from '../support/links';
import { freePort } from '../support/redis';
import { connect, scratchFolder, setUp } from '../support/server';

const hasOpenSsl = spawnSync('openssl', ['version']).status === 0;

/** Signed by itself, and so its own authority. */
function makeIdentity() {
  const folder = scratchFolder();
  const [cert, key] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const fixed =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...fixed.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
  const settings = { 'tls-cert-file': cert, 'tls-key-file': key, 'tls-ca-cert-file': cert };
  return { settings, cert: readFileSync(cert), key: readFileSync(key) };
}

async function setUpTls(settings = {}) {
  const [identity, port] = [makeIdentity(), await freePort('127.0.0.1')];
  const { redis } = await setUp({ 'tls-port': port, ...identity.settings, ...settings });
  const admits = ({ cert, key }, ca = identity.cert) =>
    connect({ port }, { tls: { ca, cert, key } })
      .ping()
      .then(Boolean, () => false);
  return { identity, port, redis, admits };
}

describe.skipIf(!hasOpenSsl)('TLS', () => {
  it.each([
    ['yes', [true, false, false]],
    ['optional', [true, true, false]],
    ['no', [true, true, true]],
  ])('with tls-auth-clients %s admits a known, a missing and a strange certificate: %j', async (demand, verdicts) => {
    const { identity, admits } = await setUpTls({ 'tls-auth-clients': demand });
    expect(await Promise.all([identity, {}, makeIdentity()].map((each) => admits(each)))).toEqual(verdicts);
  });

  it('is turned on, moved and turned off while the server runs', async () => {
    const { settings, cert, key } = makeIdentity();
    const { server, redis } = await setUp();
    const ping = (port) => connect({ port }, { tls: { ca: cert, cert, key } }).ping();
    const [plain, first] = [server.port, await freePort('127.0.0.1')];
    await redis.call('CONFIG', 'SET', 'tls-port', first, ...Object.entries(settings).flat());
    await expect(redis.config('SET', 'tls-port', plain)).rejects.toThrow("'tls-port') - Unable to listen on this port");
    expect(await ping(first)).toBe('PONG');
    await redis.call('CONFIG', 'SET', 'tls-port', plain, 'port', first);
    expect([await ping(plain), await connect({ port: first }).ping()]).toEqual(['PONG', 'PONG']);
    await redis.config('SET', 'tls-port', 0);
    await expect(ping(plain)).rejects.toThrow();
  });

  it('takes a new certificate while it runs, and keeps the old if that fails', async () => {
    const { identity, redis, admits } = await setUpTls();
    const next = makeIdentity();
    await expect(redis.config('SET', 'tls-cert-file', next.settings['tls-cert-file'])).rejects.toThrow(
      'Unable to configure TLS',
    );
    expect(await admits(identity)).toBe(true);
    await redis.config('SET', ...Object.entries(next.settings).flat());
    expect(await admits(next, next.cert)).toBe(true);
  });

  it('refuses to start without its files', async () => {
    await expect(setUp({ 'tls-port': await freePort('127.0.0.1') })).rejects.toThrow('it needs tls-cert-file');
  });

  it('carries replication', async () => {
    const { identity, port, redis } = await setUpTls();
    await redis.set('k', 'v');
    const replica = await setUp({ ...identity.settings, 'tls-replication': 'yes', replicaof: `127.0.0.1 ${port}` });
    await untilLinked(replica.redis);
    expect(await replica.redis.get('k')).toBe('v');
  });
});
