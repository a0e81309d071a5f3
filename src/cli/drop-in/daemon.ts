/* Node can't fork, so a daemon is the same command run again in a session of its own. */

const MARK = 'RESPITE_IS_DAEMON';

export function isDaemon(): boolean {
  return process.env[MARK] !== undefined && process.send !== undefined;
}

/**
 * Returns once the daemon is serving: Redis is up within milliseconds, so scripts connect on their next line. As with
 * Redis, the status is 0 even if the daemon then fails, say because a server is running already.
 */
export function startDaemon(standardInput: readonly string[]): Promise<number> {
  const { spawn }: typeof import('node:child_process') = require('node:child_process');
  const daemon = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    detached: true,
    windowsHide: true,
    stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
    env: { ...process.env, [MARK]: 'yes' },
  });
  daemon.stdin?.on('error', () => {}).end(standardInput.join('\n'), 'latin1');
  return new Promise((resolve, reject) => {
    daemon.on('error', reject);
    daemon.on('disconnect', () => reject(new Error('the daemon ended while it was starting')));
    daemon.on('message', (failure: string[]) => {
      for (const line of failure) console.error(line);
      resolve(0);
      daemon.disconnect();
      daemon.unref();
    });
  });
}

/** Lets the command that started this daemon return. `failure` is empty if the server is up. */
export function reportToParent(failure: readonly string[]): void {
  // The callback takes the error that there would be if the parent has gone.
  if (isDaemon()) process.send?.(failure, () => {});
}
