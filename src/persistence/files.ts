import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, fsyncSync, openSync, readSync, renameSync, rmSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Source } from './rdb/reader';
import type { Sink } from './rdb/writer';

/** How systems say that a folder can't be opened or synced at all, as opposed to that syncing it failed. */
const CANNOT_SYNC_FOLDERS: readonly unknown[] = ['EACCES', 'EBADF', 'EINVAL', 'EISDIR', 'ENOTSUP', 'EPERM'];
/** Node refuses a single write of 2 GB. */
const MAX_WRITE = 2 ** 30;

/** Lends a file to `read`. Returns false if there is no such file. */
export function readIfPresent(path: string, read: (source: Source) => void): boolean {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  }
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    read({ size: stats.size, read: (target, offset, length) => readSync(descriptor, target, offset, length, null) });
  } finally {
    closeSync(descriptor);
  }
  return true;
}

/** A file that takes the place of `path` whole or not at all, even across a crash. */
export class ReplacementFile implements Sink {
  private readonly temporaryPath: string;
  private readonly descriptor: number;
  private isOpen = true;

  constructor(private readonly path: string) {
    // A process id would not do: servers that share a folder may share a process, or each be 1 in a container.
    this.temporaryPath = join(dirname(path), `temp-${randomUUID()}.rdb`);
    this.descriptor = openSync(this.temporaryPath, 'wx');
  }

  write(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length) at += writeSync(this.descriptor, chunk, at, Math.min(chunk.length - at, MAX_WRITE));
  }

  commit(): void {
    fsyncSync(this.descriptor);
    this.close();
    renameSync(this.temporaryPath, this.path);
    syncFolder(dirname(this.path));
  }

  /** Leaves nothing behind but what was committed. */
  dispose(): void {
    try {
      this.close();
    } finally {
      rmSync(this.temporaryPath, { force: true });
    }
  }

  private close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.descriptor);
  }
}

/** A rename is durable only once its folder is synced. */
function syncFolder(folder: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(folder, 'r');
    fsyncSync(descriptor);
  } catch (error) {
    if (!CANNOT_SYNC_FOLDERS.includes(codeOf(error))) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}
