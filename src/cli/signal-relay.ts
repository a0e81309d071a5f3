import { type ChildProcess, spawn } from 'node:child_process';

const RELAYED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;

/**
 * Starts a child that gets each of this process's signals once. One sent to the whole process group, as Ctrl-C is, has
 * reached the child already; one sent to this process alone is passed on. The child stays in the group, since outside
 * it would lose the terminal, and with it password prompts and Ctrl-Z.
 */
export function startWithSignals(start: () => ChildProcess): ChildProcess {
  if (process.platform === 'win32') {
    // These only ever come from the console, which tells the child too.
    for (const signal of ['SIGINT', 'SIGBREAK', 'SIGHUP']) process.on(signal, () => {});
    return start();
  }
  let witness = new Witness();
  // Signals that arrive together may be handled in any order.
  const sentToGroup = new Set<NodeJS.Signals>();
  let relaying = Promise.resolve();
  const relay = async (signal: NodeJS.Signals): Promise<void> => {
    if (child.exitCode !== null || child.signalCode !== null) return;
    const cause = await witness.causeOfDeath();
    if (cause !== null) {
      sentToGroup.add(cause);
      witness = new Witness();
    }
    if (!sentToGroup.delete(signal)) child.kill(signal);
  };
  for (const signal of RELAYED_SIGNALS) {
    process.on(signal, () => {
      relaying = relaying.then(() => relay(signal));
    });
  }
  const child = start();
  return child.on('close', () => void relaying.then(() => witness.dismiss()));
}

/** Node doesn't say whom a signal was sent to. An idle `cat` in the same group does: it dies only of the group's. */
class Witness {
  private readonly cat = spawn('/bin/sh', ['-c', 'ulimit -c 0; exec cat'], { stdio: ['pipe', 'pipe', 'ignore'] });
  private readonly ended = new Promise<NodeJS.Signals | null>((resolve) => {
    this.cat.on('exit', (_status, signal) => resolve(signal)).on('error', () => resolve(null));
    this.cat.stdin.on('error', () => {});
  });

  /** Null if it still echoes, or never ran. */
  causeOfDeath(): Promise<NodeJS.Signals | null> {
    const echoed = new Promise<null>((resolve) => this.cat.stdout.once('data', () => resolve(null)));
    this.cat.stdin.write('\n');
    return Promise.race([this.ended, echoed]);
  }

  dismiss(): void {
    this.cat.stdin.end();
  }
}
