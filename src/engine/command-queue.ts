import { Args } from '../protocol/args';
import { ByteQueue, QueueReader } from '../support/byte-queue';
import { Bytes } from '../support/bytes';
import type { Command } from './command';

const FIRST_CHUNK_BYTES = 256;

export interface QueuedCommand {
  command: Command;
  readonly args: Args;
  /** From an append-only file: those of its key, once it has run. */
  lifetimes: string | undefined;
}

/** Commands that wait for an EXEC, kept as bytes off the heap. */
export class CommandQueue implements Iterable<QueuedCommand> {
  length = 0;
  /** Each command is its place in `distinct`, the number of its words, the words, and its lifetimes if it has any. */
  private readonly packed = new ByteQueue(FIRST_CHUNK_BYTES);
  private readonly distinct: Command[] = [];

  get bytes(): number {
    return this.packed.length;
  }

  add(command: Command, { words, count }: Args, lifetimes?: string): void {
    const { packed, distinct } = this;
    if (!distinct.includes(command)) distinct.push(command);
    packed.addNumber(distinct.indexOf(command) * 2 + Number(lifetimes !== undefined));
    packed.addNumber(count);
    for (let index = 0; index < count; index++) packed.addWord(words[index]);
    if (lifetimes !== undefined) packed.addWord(Bytes.of(lifetimes));
    this.length++;
  }

  /** Each command lasts until the next is asked for. */
  *[Symbol.iterator](): Iterator<QueuedCommand> {
    const reader = new QueueReader(this.packed);
    const args = new Args([]);
    const queued: QueuedCommand = { command: this.distinct[0], args, lifetimes: undefined };
    while (!reader.done) {
      const tag = reader.number();
      queued.command = this.distinct[tag >> 1];
      args.count = reader.number();
      for (let index = 0; index < args.count; index++) {
        args.words[index] = reader.word(args.words[index] ?? Bytes.empty());
      }
      queued.lifetimes = tag & 1 ? reader.word(Bytes.empty()).toString() : undefined;
      yield queued;
    }
  }
}
