import type { Engine } from '../engine/engine';
import type { Bytes } from '../support/bytes';
import { fail } from '../support/errors';
import { parseScript, type ScriptFlags } from './flags';
import type { Interpreter } from './interpreter';
import { describeCrash, type Runner } from './runner';
import type { Runnable } from './script-run';
import { ShaCache, sha1 } from './sha-cache';

/** Of the scripts that came by EVAL, only this many are kept, in case a program generates them. */
const MAX_EVALUATED = 500;

interface Script {
  readonly sha: string;
  readonly body: string;
  readonly flags: ScriptFlags;
  /** Compiled again if its interpreter has been replaced. */
  runnable: Runnable | undefined;
  lastUsed: number;
}

/** The scripts that EVALSHA knows. */
export class Scripts {
  /** The size of their sources. */
  bytes = 0;
  private readonly bySha = new Map<string, Script>();
  private readonly evaluated = new Set<Script>();
  private interpreter: Interpreter | undefined = undefined;
  private uses = 0;
  private readonly recent = new ShaCache<Script>();

  constructor(
    private readonly runner: Runner,
    private readonly engine: Pick<Engine, 'stats' | 'config'>,
  ) {}

  get size(): number {
    return this.bySha.size;
  }

  get interpreterBytes(): number {
    return this.interpreter?.usedBytes ?? 0;
  }

  has(sha: Bytes): boolean {
    return this.lookUp(sha) !== undefined;
  }

  flagsOf(sha: Bytes): ScriptFlags {
    return this.lookUp(sha)?.flags;
  }

  find(sha: Bytes): Runnable | undefined {
    const script = this.lookUp(sha);
    return script && this.use(script);
  }

  /** Compiles a script unless it is known. Only one that is `loaded` is sure to stay. */
  add(source: Bytes, how: 'loaded' | 'evaluated'): Runnable {
    const sha = sha1(source);
    const known = this.bySha.get(sha);
    const script = known ?? {
      sha,
      ...parseScript(source.toString(), this.engine.config.release.has('7.0')),
      runnable: undefined,
      lastUsed: 0,
    };
    const runnable = this.use(script);
    if (how === 'loaded') this.evaluated.delete(script);
    if (known !== undefined) return runnable;
    this.bySha.set(sha, script);
    this.bytes += script.body.length;
    if (how === 'evaluated' && this.evaluated.add(script).size > MAX_EVALUATED) this.evictOldest();
    return runnable;
  }

  /** They are compiled when they are first used. */
  copyFrom(other: Scripts): void {
    for (const script of other.bySha.values()) {
      const copy = { ...script, runnable: undefined, lastUsed: 0 };
      this.bySha.set(copy.sha, copy);
      if (other.evaluated.has(script)) this.evaluated.add(copy);
    }
    this.bytes = other.bytes;
  }

  flush(): void {
    this.bySha.clear();
    this.evaluated.clear();
    this.bytes = 0;
    this.recent.clear();
    this.interpreter = undefined;
  }

  private lookUp(sha: Bytes): Script | undefined {
    const recent = this.recent.get(sha);
    if (recent !== undefined) return recent;
    const script = this.bySha.get(sha.toString().toLowerCase());
    if (script !== undefined) this.recent.set(sha, script);
    return script;
  }

  private use(script: Script): Runnable {
    script.lastUsed = ++this.uses;
    if (!this.interpreter?.isUsable) {
      for (const other of this.bySha.values()) other.runnable = undefined;
      this.interpreter = this.runner.createInterpreter();
    }
    script.runnable ??= compile(this.interpreter, script);
    return script.runnable;
  }

  private evictOldest(): void {
    const oldest = [...this.evaluated].reduce((a, b) => (a.lastUsed < b.lastUsed ? a : b));
    this.evaluated.delete(oldest);
    this.bySha.delete(oldest.sha);
    this.recent.clear();
    this.bytes -= oldest.body.length;
    oldest.runnable?.interpreter.lua.release(oldest.runnable.compiled);
    this.engine.stats.evictedScripts++;
  }
}

function compile(interpreter: Interpreter, { sha, body, flags }: Script): Runnable {
  let compiled: Runnable['compiled'] | string;
  try {
    compiled = interpreter.compile(body, '@user_script');
  } catch (thrown) {
    interpreter.giveUp();
    fail(describeCrash(thrown));
  }
  if (typeof compiled === 'string') fail(`ERR Error compiling script (new function): ${compiled}`);
  return { kind: 'script', name: sha, flags, interpreter, compiled };
}
