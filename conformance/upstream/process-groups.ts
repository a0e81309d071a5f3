import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Starts each program in a process group of its own, and ends those groups, and nothing else, when it is disposed of or
 * this process is told to stop. Ending the group catches whatever a stuck harness had started.
 */
export class ProcessGroups implements Disposable {
  private readonly leaders: ChildProcess[] = [];

  constructor() {
    for (const signal of SIGNALS) process.on(signal, this.stopBy);
  }

  /** Resolves when the program has exited. */
  run([program, ...args]: string[], folder: string, logFile: string): Promise<void> {
    const log = openSync(logFile, 'w');
    // The harness colours its output for an xterm, even in a file.
    const env = { ...process.env, TERM: 'dumb' };
    const leader = spawn(program, args, { cwd: folder, env, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    this.leaders.push(leader);
    return new Promise((resolve, reject) => leader.on('exit', () => resolve()).on('error', reject));
  }

  [Symbol.dispose](): void {
    for (const signal of SIGNALS) process.off(signal, this.stopBy);
    for (const { pid } of this.leaders.splice(0)) {
      try {
        if (pid !== undefined) process.kill(-pid, 'SIGKILL');
      } catch {
        // Everything in the group has exited already.
      }
    }
  }

  private readonly stopBy = (signal: NodeJS.Signals): void => {
    this[Symbol.dispose]();
    process.kill(process.pid, signal);
  };
}
