/*
 * Two servers appending to one log would ruin it, and Node has no file locks. So a lock is a file that names its
 * holder, and is taken over once that holder is gone. A process id may have passed to another process, so the holder
 * is known by when it began as well. That can't always be found out, as for a holder on another host, so each also
 * touches its lock every second or two. Silence alone proves little: a long load or script is silent too.
 */
import { readFileSync, realpathSync, statSync, utimes, writeFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { dirname } from 'node:path';
import { codeOf } from '../../support/errors';
import { wallClockNow } from '../../support/real-time';
import { deleteAndFreeName } from '../files';
import { blockFor } from '../held-files';
import { isRunning, startTickOf, startTimeOf } from './processes';

/** How long a lock must go untouched: if its holder is on another host, may be this process id's owner, or isn't. */
const SILENCE_MS = { remote: 10_000, unsure: 60_000, replaced: 3000 };
/** Covers the rounding in a process's idea of when it began. */
const SAME_START_MS = 1000;
/** Covers that, and the rounding in the system's. */
const SAME_REPORTED_START_MS = 2000;

interface Holder {
  readonly host: string;
  readonly pid: number;
  readonly startedAt: number;
  /** Missing outside Linux, and from the locks of earlier versions. */
  readonly startTick?: number;
  /** So that a lock that was copied along with its folder holds nothing. */
  readonly folder: string;
}

export class Lock {
  /** Throws if another server holds it. */
  constructor(private readonly path: string) {
    const startedAt = wallClockNow() - process.uptime() * 1000;
    const { pid } = process;
    const folder = realpathSync(dirname(path));
    const self: Holder = { host: hostname(), pid, startedAt, startTick: startTickOf(pid), folder };
    if (this.create(self)) return;
    const holder = this.read();
    if (!this.isHeld(holder, self)) {
      this.release();
      if (this.create(self)) return;
    }
    throw new Error(`it is in use by another server (process ${holder?.pid ?? 'unknown'}); if not, delete ${path}`);
  }

  touch(): Promise<unknown> {
    const seconds = wallClockNow() / 1000;
    return new Promise((resolve) => utimes(this.path, seconds, seconds, resolve));
  }

  release(): void {
    deleteAndFreeName(this.path);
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

  private get touchedAt(): number {
    return statSync(this.path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  }

  private isHeld(holder: Holder | undefined, self: Holder): boolean {
    const silence = wallClockNow() - this.touchedAt;
    // An empty lock is one that is being written, or whose writer died just then.
    if (holder === undefined) return silence < SAME_START_MS / 10;
    if (holder.host !== self.host) return silence < SILENCE_MS.remote;
    if (holder.folder !== self.folder || silence > uptime() * 1000) return false;
    if (holder.pid === self.pid)
      return Math.abs(holder.startedAt - self.startedAt) < SAME_START_MS || silence < SAME_START_MS;
    if (!Number.isInteger(holder.pid) || !isRunning(holder.pid)) return false;
    const owner = ownerOfPid(holder);
    if (owner === 'holder') return true;
    if (owner === 'unsure') return silence < SILENCE_MS.unsure;
    // The holder may yet be alive, in a container that has our host name but process ids of its own.
    return this.isTouchedWithin(SILENCE_MS.replaced - Math.max(0, silence));
  }

  private isTouchedWithin(milliseconds: number): boolean {
    const before = this.touchedAt;
    blockFor(milliseconds);
    return this.touchedAt > before;
  }
}

function ownerOfPid({ pid, startedAt, startTick }: Holder): 'holder' | 'another' | 'unsure' {
  const tick = startTickOf(pid);
  if (tick !== undefined && startTick !== undefined) return tick === startTick ? 'holder' : 'another';
  const began = startTimeOf(pid);
  if (began === undefined) return 'unsure';
  if (Math.abs(began - startedAt) < SAME_REPORTED_START_MS) return 'holder';
  // An older process may be a shell that became the holder by `exec`.
  return began > startedAt ? 'another' : 'unsure';
}
