import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Source } from '../rdb/reader';
import type { Sink } from '../rdb/writer';
import { codeOf } from '../support/errors';
import { retryWhileHeld, retryWhileHeldInBackground } from './held-files';
import { runToEnd, type Steps } from './steps';

/** How systems say that a folder can't be opened or synced at all, as opposed to that syncing it failed. */
const CANNOT_SYNC_FOLDERS: readonly unknown[] = ['EACCES', 'EBADF', 'EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM'];
/** Node refuses a single write of 2 GB. */
const MAX_WRITE = 2 ** 30;

/** Lends a file to `read`. Returns false if there is no such file. */
export function readIfPresent(path: string, read: (source: Source) => void): boolean {
  return runToEnd(
    readInStepsIfPresent(path, (source) => {
      read(source);
      return [];
    }),
  );
}

export function* readInStepsIfPresent(path: string, read: (source: Source) => Iterable<void>): Steps<boolean> {
  let descriptor: number;
  try {
    descriptor = fs.openSync(path, 'r');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  }
  try {
    const stats = fs.fstatSync(descriptor);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    yield* read({
      size: stats.size,
      read: (target, offset, length) => fs.readSync(descriptor, target, offset, length, null),
    });
  } finally {
    fs.closeSync(descriptor);
  }
  return true;
}

export function writeAll(descriptor: number, chunk: Buffer, position: number): void {
  for (let at = 0; at < chunk.length; ) {
    at += fs.writeSync(descriptor, chunk, at, Math.min(chunk.length - at, MAX_WRITE), position + at);
  }
}

export function replaceFile(path: string, contents: Buffer): void {
  const file = new ReplacementFile(path);
  try {
    file.write(contents);
    file.commit();
  } finally {
    file.dispose();
  }
}

/** On Windows a deleted file may keep its name until its last reader lets go, so there it gets another name first. */
export function deleteAndFreeName(path: string): void {
  let doomed = path;
  if (process.platform === 'win32') {
    doomed = temporaryPathFor(path);
    try {
      retryWhileHeld(() => fs.renameSync(path, doomed));
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    }
  }
  retryWhileHeld(() => fs.rmSync(doomed, { force: true }));
}

/** A file that takes the place of `path` whole or not at all, even across a crash. */
export class ReplacementFile implements Sink {
  readonly temporaryPath: string;
  private readonly descriptor: number;
  private size = 0;
  private isOpen = true;
  /** Renamed or disposed of. */
  private isGone = false;

  constructor(private readonly path: string) {
    this.temporaryPath = temporaryPathFor(path);
    // A file that someone has made private stays so.
    const mode = fs.statSync(path, { throwIfNoEntry: false })?.mode;
    this.descriptor = fs.openSync(this.temporaryPath, 'wx', mode === undefined ? undefined : (mode & 0o666) | 0o600);
  }

  write(chunk: Buffer): void {
    writeAll(this.descriptor, chunk, this.size);
    this.size += chunk.length;
  }

  commit(): void {
    if (this.isOpen) fs.fsyncSync(this.descriptor);
    retryWhileHeld(() => this.rename());
    syncFolder(dirname(this.path));
  }

  /** The first half of `commit`. It has a descriptor of its own, which `dispose` can't close under it. */
  async syncInBackground(): Promise<void> {
    await syncAndClose(fs.openSync(this.temporaryPath, 'r+'));
  }

  /** The second half. Each try at renaming is synchronous, and `dispose` ends them, so none can overtake a later save. */
  async renameInBackground(): Promise<void> {
    // Freeing a large file is slow, and happens when it is last closed. Windows can't rename over an open file.
    const old = process.platform !== 'win32' && fs.existsSync(this.path) ? openIfPossible(this.path) : undefined;
    try {
      await retryWhileHeldInBackground(() => this.rename());
    } finally {
      if (old !== undefined) fs.close(old, () => {});
    }
    try {
      await syncAndClose(fs.openSync(dirname(this.path), 'r'));
    } catch (error) {
      if (!CANNOT_SYNC_FOLDERS.includes(codeOf(error))) throw error;
    }
  }

  /** Leaves nothing behind but what was committed. It never throws, as it follows failures that matter more. */
  dispose(): void {
    this.isGone = true;
    for (const step of [() => this.close(), () => fs.rmSync(this.temporaryPath, { force: true })]) {
      try {
        step();
      } catch {}
    }
  }

  private rename(): void {
    if (this.isGone) return;
    this.close();
    fs.renameSync(this.temporaryPath, this.path);
    this.isGone = true;
  }

  private close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    fs.closeSync(this.descriptor);
  }
}

function temporaryPathFor(path: string): string {
  // A process id would not do: servers that share a folder may share a process, or each be 1 in a container.
  return join(dirname(path), `temp-${randomUUID()}-${basename(path)}`);
}

/** A rename is durable only once its folder is synced. */
function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(folder, 'r');
    fs.fsyncSync(descriptor);
  } catch (error) {
    if (!CANNOT_SYNC_FOLDERS.includes(codeOf(error))) throw error;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

async function syncAndClose(descriptor: number): Promise<void> {
  try {
    await promisify(fs.fsync)(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function openIfPossible(path: string): number | undefined {
  try {
    return fs.openSync(path, 'r');
  } catch {
    return undefined;
  }
}
