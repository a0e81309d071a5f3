/*
 * An effect is a command that repeats a change exactly, whenever and wherever it is run.
 *
 * Each is encoded once, as RESP, into a queue off the heap, from which the log and the replicas copy. What they need to
 * know about it is in a table of runs. A run is effects in a row that have one database and the same destinations, so
 * most transactions and scripts are a single run, however long. An effect with a note starts a run, and the note's
 * bytes lie just before its own.
 */

import { encodeWord, encodeWordCount, type Word } from '../protocol/encode';
import { ByteQueue, type ByteSink, QueueReader } from '../support/byte-queue';
import { Bytes } from '../support/bytes';

export type { Word };

/** The columns of the table of runs. The last three are positions in the queue. */
const DB = 0;
const DESTINATIONS = 1;
const COUNT = 2;
const NOTE_START = 3;
const START = 4;
const END = 5;
const COLUMNS = 6;
const USUAL_RUNS = 64;

/** Is told of runs in order. Each `beginRun` is followed by the bytes of its commands. */
export interface EffectReader extends ByteSink {
  /** The note gives the lifetimes of the first command's key, for files. Redis has no command that could say them. */
  beginRun(db: number, note: string | undefined): void;
}

/** The effects of one command, transaction or script. A `destination` is one bit of `Destinations`. */
export interface Effects {
  countFor(destination: number): number;
  readFor(destination: number, reader: EffectReader): void;
}

export class PendingEffects implements Effects {
  private readonly bytes = new ByteQueue();
  private readonly cursor = new QueueReader(this.bytes);
  private runs = new Float64Array(0);
  /** How many cells of `runs` are in use. */
  private used = 0;

  get isEmpty(): boolean {
    return this.used === 0;
  }

  /** Only the first `count` words belong to the effect. */
  add(db: number, destinations: number, words: readonly Word[], count: number, note?: string): void {
    const { bytes } = this;
    const noteStart = bytes.length;
    if (note !== undefined) bytes.add(Bytes.of(note));
    const start = bytes.length;
    encodeWordCount(count, bytes);
    for (let index = 0; index < count; index++) encodeWord(words[index], bytes);
    this.register(db, destinations, noteStart, start);
  }

  addEncoded(db: number, destinations: number, words: ByteQueue, count: number): void {
    const start = this.bytes.length;
    encodeWordCount(count, this.bytes);
    for (const chunk of words.chunks) this.bytes.add(chunk);
    this.register(db, destinations, start, start);
  }

  countFor(destination: number): number {
    const { runs } = this;
    let count = 0;
    for (let run = 0; run < this.used; run += COLUMNS) {
      if (runs[run + DESTINATIONS] & destination) count += runs[run + COUNT];
    }
    return count;
  }

  readFor(destination: number, reader: EffectReader): void {
    const { runs, cursor } = this;
    cursor.rewind();
    for (let run = 0; run < this.used; run += COLUMNS) {
      if ((runs[run + DESTINATIONS] & destination) === 0) continue;
      const start = runs[run + START];
      if (cursor.position < runs[run + NOTE_START]) cursor.passUpTo(runs[run + NOTE_START]);
      reader.beginRun(runs[run + DB], cursor.position < start ? this.textUpTo(start) : undefined);
      cursor.passUpTo(runs[run + END], reader);
    }
  }

  clear(): void {
    this.bytes.clear();
    if (this.used > USUAL_RUNS * COLUMNS) this.runs = new Float64Array(0);
    this.used = 0;
  }

  /** Makes an effect of the bytes from `start` on. It comes last, so that one that failed halfway is never read. */
  private register(db: number, destinations: number, noteStart: number, start: number): void {
    let { runs } = this;
    let run = this.used - COLUMNS;
    if (run < 0 || runs[run + END] !== start || runs[run + DB] !== db || runs[run + DESTINATIONS] !== destinations) {
      run = this.used;
      if (run === runs.length) runs = this.growRuns();
      this.used += COLUMNS;
      runs[run + DB] = db;
      runs[run + DESTINATIONS] = destinations;
      runs[run + COUNT] = 0;
      runs[run + NOTE_START] = noteStart;
      runs[run + START] = start;
    }
    runs[run + COUNT]++;
    runs[run + END] = this.bytes.length;
  }

  private growRuns(): Float64Array<ArrayBuffer> {
    const runs = new Float64Array(Math.max(2 * this.used, USUAL_RUNS * COLUMNS));
    runs.set(this.runs);
    this.runs = runs;
    return runs;
  }

  private textUpTo(end: number): string {
    let text = '';
    this.cursor.passUpTo(end, { add: (piece) => (text += piece.toString()) });
    return text;
  }
}

const LONG_EFFECT_FIRST_BYTES = 256;

/**
 * An effect that is told its words one at a time. It counts from `end`, and not at all if no word was added. Other
 * effects may be recorded meanwhile, and come before it.
 */
export class LongEffect {
  private readonly words = new ByteQueue(LONG_EFFECT_FIRST_BYTES);
  private readonly firstCount: number;
  private added = 0;

  constructor(
    firstWords: readonly Word[],
    private readonly record: (words: ByteQueue, count: number) => void,
  ) {
    this.firstCount = firstWords.length;
    for (const word of firstWords) encodeWord(word, this.words);
  }

  /** Copies the word, so a borrowed window may move on. */
  add(word: Word): void {
    encodeWord(word, this.words);
    this.added++;
  }

  end(): void {
    if (this.added > 0) this.record(this.words, this.firstCount + this.added);
  }
}
