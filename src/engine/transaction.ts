import type { Args } from '../protocol/args';
import type { Command } from './command';
import { CommandQueue } from './command-queue';

/** The commands queued since MULTI. */
export class Transaction {
  readonly queue = new CommandQueue();
  /** A command was refused while queueing, so EXEC will be too. */
  spoiled = false;

  /** The memory the queue holds. */
  get bytes(): number {
    return this.queue.bytes;
  }

  add(command: Command, args: Args): void {
    if (!this.spoiled) this.queue.add(command, args);
  }
}
