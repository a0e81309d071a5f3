import { describe, expect, it, vi } from 'vitest';
import { startProcess } from './support/process';
import { freePort } from './support/redis';

const AS_TERMINAL = ['--import', 'data:text/javascript,process.stdout.isTTY=true'];

async function start(flags: string[], nodeFlags: string[] = []) {
  const port = await freePort('127.0.0.1');
  const { log } = await startProcess(['--http-port', String(port), ...flags], [], nodeFlags);
  const url = `http://127.0.0.1:${port}`;
  await vi.waitFor(() => expect(log()).toContain(`${url}/ui`), { timeout: 20_000 });
  const ping = async (token) => (await fetch(`${url}/ping`, { headers: { authorization: `Bearer ${token}` } })).json();
  return { log, ping };
}

describe.each([
  ['in the log', []],
  ['on a terminal', AS_TERMINAL],
])('respite --http-port, %s', (_where, nodeFlags) => {
  it("shows a random token once, and the inspector's link with it", async () => {
    const { log, ping } = await start([], nodeFlags);
    const tokens = [...log().matchAll(/\/ui#token=([\w-]+)/g)].map(([, token]) => token);
    expect(tokens).toHaveLength(1);
    expect(await ping(tokens[0])).toEqual({ result: 'PONG' });
  });

  it('never shows a token from the settings, and needs no other port', async () => {
    const tokens = ['--http-token', 'secret-one', '--http-readonly-token', 'secret-two'];
    const { log, ping } = await start([...tokens, '--port', '0', '--loglevel', 'debug'], nodeFlags);
    expect(await ping('secret-one')).toEqual({ result: 'PONG' });
    expect(log()).not.toMatch(/secret-|#token/);
  });
});
