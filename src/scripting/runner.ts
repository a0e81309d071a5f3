import { type Client, INTERNAL_LINK, type Suspender } from '../engine/client';
import type { Command } from '../engine/command';
import type { Engine } from '../engine/engine';
import { Destinations } from '../keyspace/change-feed';
import { CapturedReply } from '../protocol/captured-reply';
import { CommandError, excerpt, fail, messageOf } from '../support/errors';
import { clearImmediate, type ImmediateHandle, monotonicNow, setImmediate } from '../support/real-time';
import type { Interpreter, Outcome } from './interpreter';
import { createInterpreter } from './interpreter.lazy';
import { LUA_TYPE_NAMES, LuaType } from './lua/lua';
import { Overrun } from './overrun';
import type { RedisLibraryParts } from './redis-library';
import { type Runnable, ScriptRun, type ScriptRunParts } from './script-run';
import { readError, type ScriptError, writeValue } from './to-reply';

type Parts = ScriptRunParts & RedisLibraryParts & Pick<Engine, 'clients' | 'config' | 'pool' | 'random' | 'work'>;

/** Once a script is busy, other clients get a turn this often. */
const SLICE_MS = 10;

const UNKILLABLE =
  'UNKILLABLE Sorry the script already executed write commands against the dataset. You can either wait the script ' +
  'termination or kill the server in a hard way using the SHUTDOWN NOSAVE command.';
const OVERRUN = 'ERR Script aborted: it ran for script-abort-threshold where it could not be interrupted.';

/** A script runs to its end even if its caller leaves. */
const UNTIL_SCRIPT_ENDS: Suspender = { release(): void {} };

/** A script that has passed `busy-reply-threshold`, between two of its slices. */
interface BusyScript {
  readonly run: ScriptRun;
  readonly command: Command;
  readonly words: readonly string[];
  nextSlice: ImmediateHandle;
}

/** Runs scripts and functions, one at a time, and keeps the server answering while one runs long. */
export class Runner {
  busy: BusyScript | undefined = undefined;
  private current: ScriptRun | undefined = undefined;
  private client: Client<CapturedReply> | undefined = undefined;
  private busyAfter = 0;
  private abortAfter = 0;

  constructor(private readonly engine: Parts) {
    engine.config.watch('busy-reply-threshold', (milliseconds) => {
      this.busyAfter = milliseconds || Number.POSITIVE_INFINITY;
    });
    engine.config.watch('script-abort-threshold', (milliseconds) => {
      this.abortAfter = milliseconds || Number.POSITIVE_INFINITY;
    });
  }

  createInterpreter(): Interpreter {
    const { engine } = this;
    return createInterpreter(
      engine,
      () => this.current ?? fail('ERR no script is running'),
      () => engine.random.int32(),
    );
  }

  /** Answers the caller's command, whose remaining arguments are the keys and then the rest. */
  run(script: Runnable, caller: Client, keyCount: number): void {
    const { engine } = this;
    const { args, command = fail('ERR no command is running') } = caller;
    this.client ??= engine.clients.create(INTERNAL_LINK, new CapturedReply(engine.pool));
    const run = new ScriptRun(engine, script, caller, command, this.client);
    // EXEC has its own reply half written, and has to carry on in the same turn.
    const mayPause = caller.transaction === undefined && caller.link.canWait;
    this.current = run;
    const hasEnded = this.step(run, mayPause, () => {
      const argumentCount = pushArguments(script, caller, keyCount);
      const pauseAt = run.startedAt + (mayPause ? this.busyAfter : Number.POSITIVE_INFINITY);
      const abortAt = (mayPause ? pauseAt : run.startedAt) + this.abortAfter;
      return script.interpreter.resume(argumentCount, pauseAt, abortAt);
    });
    if (hasEnded) return;
    engine.log.warn({ [script.kind]: script.name }, 'Slow script detected: other clients are now told BUSY');
    this.busy = { run, command, words: args.toStrings(), nextSlice: setImmediate(this.runSlice) };
    engine.conditions.busyError = busyError(script.kind);
    caller.suspend(UNTIL_SCRIPT_ENDS);
  }

  /** SCRIPT KILL and FUNCTION KILL. */
  kill(kind: Runnable['kind']): void {
    const { run } = this.busy ?? fail('NOTBUSY No scripts in execution right now.');
    if (run.hasWritten) fail(UNKILLABLE);
    if (run.script.kind !== kind) fail(busyError(run.script.kind));
    this.interrupt('ERR Script killed by user with SCRIPT KILL...');
  }

  /** Ends the busy script, if there is one, as if it had raised this error. */
  interrupt(message: string): void {
    const { busy } = this;
    if (busy === undefined) return;
    clearImmediate(busy.nextSlice);
    busy.run.caller.answer(() => {
      this.replyWithFailure(busy.run, { message, isCounted: false });
      this.end(busy.run, 'paused');
      this.endBusyState(busy);
    });
  }

  private readonly runSlice = (): void => {
    const { busy } = this;
    if (busy === undefined) return;
    const { stopwatch, work } = this.engine;
    const { caller, script } = busy.run;
    stopwatch.tick();
    const now = stopwatch.lastReading;
    caller.answer(() => {
      if (this.step(busy.run, true, () => script.interpreter.resume(0, now + SLICE_MS, now + this.abortAfter))) {
        this.endBusyState(busy);
      } else {
        caller.suspend(UNTIL_SCRIPT_ENDS);
        busy.nextSlice = setImmediate(this.runSlice);
      }
    });
    if (!caller.suspended) work.finish();
  };

  /** Lets the script run, and writes its reply if it ends. Returns whether it did. */
  private step(run: ScriptRun, mayPause: boolean, resume: () => Outcome): boolean {
    const { interpreter } = run.script;
    const replyStart = run.reply.length;
    let outcome: Outcome = 'failed';
    try {
      outcome = resume();
      if (outcome === 'paused' && mayPause) return false;
      if (outcome === 'returned') writeResult(run);
      else
        this.replyWithFailure(
          run,
          outcome === 'paused' ? { message: OVERRUN, isCounted: false } : errorOf(interpreter),
        );
    } catch (thrown) {
      interpreter.giveUp();
      run.reply.rewind(replyStart);
      run.replyWithError({ message: `${describeCrash(thrown)} script: ${run.script.name}`, isCounted: false });
    }
    this.end(run, outcome);
    return true;
  }

  private replyWithFailure(run: ScriptRun, { message, isCounted }: ScriptError): void {
    const position = run.script.interpreter.position();
    const place = position === undefined ? '' : ` script: ${run.script.name}, on ${position}.`;
    run.replyWithError({ message: message + place, isCounted });
  }

  private end({ script, client, caller }: ScriptRun, outcome: Outcome): void {
    script.interpreter.finish(outcome);
    this.current = client.caller = undefined;
    // The script's writes are about to be committed, and the caller's WAIT must cover them.
    this.engine.dispatcher.running = caller;
    this.engine.journal.destinations = Destinations.EVERYWHERE;
    client.reply.clear();
  }

  private endBusyState({ run, command }: BusyScript): void {
    const { engine } = this;
    this.busy = engine.conditions.busyError = undefined;
    engine.stats.of(command).milliseconds += monotonicNow() - run.startedAt;
    engine.stats.countCall(command);
  }
}

function busyError(kind: Runnable['kind']): string {
  return `BUSY Redis is busy running a script. You can only call ${kind.toUpperCase()} KILL or SHUTDOWN NOSAVE.`;
}

/** A function takes its keys and arguments as parameters; a script finds them in globals. Returns how many it takes. */
function pushArguments({ kind, interpreter, compiled }: Runnable, { args }: Client, keyCount: number): number {
  const { lua, sandbox } = interpreter;
  interpreter.prepare(compiled);
  if (kind === 'function') {
    interpreter.pushList(args, keyCount);
    interpreter.pushList(args, args.remaining);
    return 2;
  }
  lua.pushKept(sandbox.globals);
  lua.pushName('KEYS');
  interpreter.pushList(args, keyCount);
  lua.setPair(-3);
  lua.pushName('ARGV');
  interpreter.pushList(args, args.remaining);
  lua.setPair(-3);
  lua.pop();
  return 0;
}

function writeResult(run: ScriptRun): void {
  const { lua } = run.script.interpreter;
  lua.top = 1;
  writeValue(lua, run);
}

/** The error that a function has just raised. */
export function errorOf({ lua }: Interpreter): ScriptError {
  lua.reserve(3);
  const type = lua.type(-1);
  if (type === LuaType.TABLE) return readError(lua) ?? { message: 'ERR unknown error', isCounted: false };
  const plain = type === LuaType.BOOLEAN ? String(lua.boolean(-1)) : LUA_TYPE_NAMES[type];
  return { message: `ERR ${lua.isText(-1) ? excerpt(lua.text(-1)) : plain}`, isCounted: false };
}

/** For an exception that passed through the interpreter. */
export function describeCrash(thrown: unknown): string {
  if (thrown instanceof CommandError) return thrown.message;
  return thrown instanceof Overrun ? OVERRUN : `ERR Script aborted: ${messageOf(thrown)}`;
}
