import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeAll } from '../persistence/files';
import type { Source } from '../rdb/reader';
import type { Sink } from '../rdb/writer';

/**
 * A snapshot on its way to or from another server. On disk it takes no memory however slow the link is, and it is
 * whole before anything relies on it. The file has no name, so not even a crash leaves it behind.
 */
export class Spool implements Sink {
  size = 0;
  private readonly descriptor: number;

  constructor(folder: string) {
    const path = join(folder, `temp-${randomUUID()}.rdb`);
    this.descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  write(chunk: Buffer): void {
    writeAll(this.descriptor, chunk, this.size);
    this.size += chunk.length;
  }

  /** Reads it from the start, calling `progressed` for each piece. */
  open(progressed?: () => void): Source {
    let position = 0;
    const read = (target: Buffer, offset: number, length: number): number => {
      const count = readSync(this.descriptor, target, offset, Math.min(length, this.size - position), position);
      position += count;
      progressed?.();
      return count;
    };
    return { size: this.size, read };
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
