import type { Engine } from '../engine/engine';
import { Functions } from './functions';
import { Runner } from './runner';
import { Scripts } from './scripts';

/** A server's Lua. Scripts and functions have an interpreter each, made when it is first needed. */
export class Scripting {
  readonly runner: Runner;
  readonly scripts: Scripts;
  readonly functions: Functions;

  constructor(engine: Engine) {
    this.runner = new Runner(engine);
    this.scripts = new Scripts(this.runner, engine);
    this.functions = new Functions(this.runner, engine);
  }

  /** The data holds some of a busy script's writes, and so must not be saved or copied. */
  get isHalfwayThroughWrites(): boolean {
    return this.runner.busy?.run.hasWritten ?? false;
  }

  stopBusyScript(): void {
    this.runner.interrupt('ERR Script aborted: the server is shutting down.');
  }

  close(): void {
    this.stopBusyScript();
    this.scripts.flush();
    this.functions.flush();
  }
}
