import { type Args, WORD_OVERHEAD } from '../protocol/args';
import type { Command } from './command';

/** The commands queued since MULTI. */
export class Transaction {
  readonly queue: { readonly command: Command; readonly args: Args }[] = [];
  /** A command was refused while queueing, so EXEC will be too. */
  spoiled = false;
  /** The memory the queue holds. */
  bytes = 0;

  add(command: Command, args: Args): void {
    if (this.spoiled) return;
    const copy = args.clone();
    this.queue.push({ command, args: copy });
    this.bytes += copy.words.reduce((sum, word) => sum + word.length + WORD_OVERHEAD, 0);
  }
}
