/*
 * Two servers appending to one log would ruin it, and Node has no file locks. So a lock is a file that names its
 * holder, and is taken over once that holder is gone. A holder on another host can't be looked for, so each touches
 * its lock now and then.
 */
import { readFileSync, realpathSync, rmSync, statSync, utimes, writeFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { dirname } from 'node:path';
import { codeOf } from '../../support/errors';
import { wallClockNow } from '../../support/real-time';

const SILENCE_MS = 10_000;
/** Covers the rounding in a process's idea of when it began. */
const SAME_START_MS = 1000;

interface Holder {
  readonly host: string;
  readonly pid: number;
  readonly startedAt: number;
  /** So that a lock that was copied along with its folder holds nothing. */
  readonly folder: string;
}

export class Lock {
  /** Throws if another server holds it. */
  constructor(private readonly path: string) {
    const startedAt = wallClockNow() - process.uptime() * 1000;
    const self: Holder = { host: hostname(), pid: process.pid, startedAt, folder: realpathSync(dirname(path)) };
    if (this.create(self)) return;
    const holder = this.read();
    if (!this.isHeld(holder, self)) {
      this.release();
      if (this.create(self)) return;
    }
    throw new Error(`it is in use by another server (process ${holder?.pid ?? 'unknown'}); if not, delete ${path}`);
  }

  touch(): void {
    const seconds = wallClockNow() / 1000;
    utimes(this.path, seconds, seconds, () => {});
  }

  release(): void {
    rmSync(this.path, { force: true });
  }

  private create(self: Holder): boolean {
    try {
      writeFileSync(this.path, JSON.stringify(self), { flag: 'wx' });
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      this.release();
      throw error;
    }
  }

  private read(): Holder | undefined {
    try {
      return JSON.parse(readFileSync(this.path, 'utf8')) ?? undefined;
    } catch {
      return undefined;
    }
  }

  private isHeld(holder: Holder | undefined, self: Holder): boolean {
    const silence = wallClockNow() - (statSync(this.path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    // An empty lock is one that is being written, or whose writer died just then.
    if (holder === undefined) return silence < SAME_START_MS / 10;
    if (holder.host !== self.host) return silence < SILENCE_MS;
    if (holder.folder !== self.folder || silence > uptime() * 1000) return false;
    if (holder.pid === self.pid)
      return Math.abs(holder.startedAt - self.startedAt) < SAME_START_MS || silence < SAME_START_MS;
    return isRunning(holder.pid);
  }
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
