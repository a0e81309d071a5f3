import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Config } from '../../config/config';
import { decodeUtf8, encodeUtf8 } from '../../support/bytes';
import { messageOf } from '../../support/errors';
import { replaceFile } from '../files';
import { Lock } from './lock';
import { formatManifest, type LogFile, parseManifest } from './manifest';

const KINDS = { b: 'base', i: 'incr' } as const;
const TEMPORARY_PREFIX = /^temp-[\da-f-]{36}-/;

/** The folder of an append-only log, held for one server. Its manifest alone says which files count. */
export class LogFolder {
  files: readonly LogFile[] = [];
  readonly lock: Lock;
  private readonly path: string;
  private readonly stem: string;
  private readonly lastSequence = { b: 0, i: 0 };
  /** What the manifest listed at first, which may have any name: an upgraded log's base keeps its old one. */
  private readonly inherited: ReadonlySet<string>;

  constructor(config: Config) {
    this.path = join(config.get('dir'), config.get('appenddirname'));
    this.stem = config.get('appendfilename');
    try {
      mkdirSync(this.path, { recursive: true });
      this.lock = new Lock(join(this.path, `${this.stem}.lock`));
    } catch (cause) {
      throw new Error(`can't use ${this.path}: ${messageOf(cause)}`, { cause });
    }
    try {
      if (existsSync(this.manifestPath)) this.files = parseManifest(readFileSync(this.manifestPath, 'latin1'));
    } catch (cause) {
      this.lock.release();
      throw new Error(`can't load ${this.manifestPath}: ${messageOf(cause)}`, { cause });
    }
    this.inherited = new Set(this.files.map(({ name }) => decodeUtf8(name)));
    for (const { type, sequence } of this.files) if (type !== 'h') this.lastSequence[type] = sequence;
  }

  /**
   * Whether a single file from before Redis 7 would still be the log. Redis upgrades one by listing it as the base and
   * then moving it here, and may have stopped in between.
   */
  get awaitsUpgrade(): boolean {
    const [first, ...others] = this.files;
    if (first === undefined) return true;
    const isListedAlone = others.length === 0 && first.type === 'b' && decodeUtf8(first.name) === this.stem;
    return isListedAlone && !existsSync(this.pathOf(first));
  }

  /** Files of a log that no manifest accounts for. */
  get strays(): string[] {
    const listed = new Set(this.files.map(({ name }) => decodeUtf8(name)));
    return readdirSync(this.path).filter(
      (name) => !listed.has(name) && this.isOurs(name.replace(TEMPORARY_PREFIX, '')),
    );
  }

  pathOf({ name }: LogFile): string {
    return join(this.path, decodeUtf8(name));
  }

  sizeOf(files: readonly LogFile[]): number {
    return files.reduce((sum, file) => sum + (statSync(this.pathOf(file), { throwIfNoEntry: false })?.size ?? 0), 0);
  }

  /** Names a file that doesn't count yet. */
  next(type: 'b' | 'i', format: 'rdb' | 'aof'): LogFile {
    const sequence = ++this.lastSequence[type];
    return { name: encodeUtf8(`${this.stem}.${sequence}.${KINDS[type]}.${format}`), sequence, type };
  }

  /** Makes these the files that count, in one step that survives a crash. */
  list(files: readonly LogFile[]): void {
    replaceFile(this.manifestPath, Buffer.from(formatManifest(files), 'latin1'));
    this.files = files;
  }

  /** In the background, since deleting a large file is slow. One that stays is tried again next time. */
  deleteStrays(): Promise<unknown> {
    return Promise.allSettled(this.strays.map((name) => rm(join(this.path, name), { force: true })));
  }

  private get manifestPath(): string {
    return join(this.path, `${this.stem}.manifest`);
  }

  private isOurs(name: string): boolean {
    if (this.inherited.has(name)) return true;
    return name.startsWith(this.stem) && /^\.\d+\.(base|incr)\.(rdb|aof)$/.test(name.slice(this.stem.length));
  }
}
