/*
 * A document that has outgrown its key's block. Any string, array or object whose text passes MAX_TEXT becomes a part
 * with pages of its own, and a reference takes its place: the byte REFERENCE, which canonical text never holds, and the
 * part's number in decimal. To the scanner that is one more scalar.
 *
 * So no text is longer than MAX_TEXT, and a change reads and rewrites one such text for each part on its way down.
 * Parts are split off from the inside out, and what is around one stays text. Each part therefore began with at least
 * MAX_TEXT bytes of its own, however the document nests, which keeps the objects on the heap few.
 */
import type { Hasher } from '../../../storage/member-table';
import { FIRST } from '../../../storage/packed';
import type { Pages } from '../../../storage/pages';
import { Bytes } from '../../../support/bytes';
import type { LargeForm } from '../../../types/large-forms';
import { COLON, COMMA, closes, itemsOf, OPEN_ARRAY, opens, QUOTE, skipString, ZERO } from '../text/scan';
import { TextBuffer } from '../text/text-buffer';
import { LargeArray, LargeObject, LongString, type Part } from './parts';

export const MAX_TEXT = 4096;

const REFERENCE = 0x01;
const NUMBER_DIGITS = 7;
/** A long string is printed in steps of this many bytes. */
const STRING_STEP = 64 * 1024;
const EMPTY_BYTES = 600;

/** Takes text piece by piece, and copies each at once. */
export interface TextSink {
  byte(byte: number): unknown;
  bytes(bytes: Bytes): unknown;
}

export class LargeDocument implements LargeForm {
  /** Its one element is the root. */
  readonly top: LargeArray;
  ownBytes: number;
  private readonly parts: (Part | undefined)[];
  private readonly unusedNumbers: number[];

  constructor(
    readonly pages: Pages,
    private readonly hasher: Hasher,
    original?: LargeDocument,
  ) {
    this.top = original?.top.clone(pages) ?? new LargeArray(pages).fill([Bytes.of('null')]);
    this.ownBytes = original?.ownBytes ?? EMPTY_BYTES;
    this.parts = original?.parts.map((part) => part?.clone(pages)) ?? [];
    this.unusedNumbers = original?.unusedNumbers.slice() ?? [];
  }

  get hasParts(): boolean {
    return this.parts.length > this.unusedNumbers.length;
  }

  /** The part that a value refers to, if it is a reference. */
  partOf({ buffer, start }: Bytes): Part | undefined {
    return buffer[start] === REFERENCE ? this.parts[numberAt(buffer, start)] : undefined;
  }

  /** Keeps `ownBytes` true across a change to a part. */
  edit(part: Part, change: () => void): void {
    const before = part.ownBytes;
    change();
    this.ownBytes += part.ownBytes - before;
  }

  /** Splits parts off a value until its text is within MAX_TEXT. */
  shorten(text: Bytes): Bytes {
    if (text.length <= MAX_TEXT) return text;
    const { buffer, start, end } = text;
    const output = new TextBuffer();
    /** Where each open array or object starts in the output, which lags behind: it has the input up to `copied`. */
    const starts: number[] = [];
    let copied = start;
    for (let at = start; at < end; ) {
      const from = at;
      const byte = buffer[from];
      at = byte === QUOTE ? skipString(buffer, from) : from + 1;
      if (opens(byte)) {
        starts.push(output.length + from - copied);
      } else if (closes(byte)) {
        const opening = starts.pop() as number;
        if (output.length + at - copied - opening <= MAX_TEXT) continue;
        const part = this.containerOf(output.range(buffer, copied, at).from(opening));
        output.length = opening;
        this.refer(output, part);
        copied = at;
      } else if (at - from > MAX_TEXT && (at === end || buffer[at] !== COLON)) {
        this.refer(output.range(buffer, copied, from), LongString.of(new Bytes(buffer, from, at), this.pages));
        copied = at;
      }
    }
    return output.range(buffer, copied, end).from();
  }

  /** Releases the parts that a text refers to, and theirs. */
  discard({ buffer, start, end }: Bytes): void {
    for (let at = findReference(buffer, start, end); at < end; at = findReference(buffer, at + 1, end)) {
      const number = numberAt(buffer, at);
      const part = this.parts[number] as Part;
      if (part.kind !== 'string') for (const item of part.items()) this.discard(item);
      this.ownBytes -= part.ownBytes;
      part.release();
      this.parts[number] = undefined;
      this.unusedNumbers.push(number);
    }
  }

  /** Gives a value's whole text to a sink, in steps of a page or so. Pages may move between steps. */
  *print(value: Bytes, sink: TextSink): Generator<void> {
    const { buffer, start, end } = value.clone();
    for (let at = start; at < end; ) {
      const reference = findReference(buffer, at, end);
      sink.bytes(new Bytes(buffer, at, reference));
      if (reference === end) return;
      const part = this.parts[numberAt(buffer, reference)] as Part;
      yield* part.kind === 'string' ? printString(part, sink) : this.printContainer(part, sink);
      at = reference + 1 + NUMBER_DIGITS;
    }
  }

  clone(pages: Pages): LargeDocument {
    return new LargeDocument(pages, this.hasher, this);
  }

  release(): void {
    this.top.release();
    for (const part of this.parts) part?.release();
  }

  private *printContainer(container: LargeArray | LargeObject, sink: TextSink): Generator<void> {
    const [open, close] = container.kind === 'array' ? '[]' : '{}';
    const item = Bytes.empty();
    sink.byte(open.charCodeAt(0));
    for (let index = 0; index < container.size; ) {
      let page = container.pageOf(index);
      for (let at = FIRST; at < page.length; at = page.next(at), index++) {
        if (index > 0) sink.byte(COMMA);
        if (container.kind === 'object') {
          sink.bytes(page.read(at, item));
          sink.byte(COLON);
          at = page.next(at);
        }
        const { buffer, start, end } = page.read(at, item);
        if (findReference(buffer, start, end) === end) {
          sink.bytes(item);
        } else {
          yield* this.print(item, sink);
          page = container.pageOf(index);
        }
      }
      yield;
    }
    sink.byte(close.charCodeAt(0));
  }

  private containerOf(text: Bytes): Part {
    const isArray = text.buffer[text.start] === OPEN_ARRAY;
    return (isArray ? new LargeArray(this.pages) : new LargeObject(this.pages, this.hasher)).fill(itemsOf(text));
  }

  /** Numbers a new part, and writes a reference to it. */
  private refer(output: TextBuffer, part: Part): void {
    const number = this.unusedNumbers.pop() ?? this.parts.length;
    this.parts[number] = part;
    this.ownBytes += part.ownBytes;
    output.byte(REFERENCE).text(String(number).padStart(NUMBER_DIGITS, '0'));
  }
}

function* printString(string: LongString, sink: TextSink): Generator<void> {
  const { length } = string.text;
  for (let at = 0; at < length; at += STRING_STEP) {
    sink.bytes(string.text.slice(at, Math.min(at + STRING_STEP, length)));
    yield;
  }
}

/** Gives `end` if there is none. */
function findReference(buffer: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && buffer[at] !== REFERENCE) at++;
  return at;
}

function numberAt(buffer: Buffer, reference: number): number {
  let number = 0;
  for (let digit = 1; digit <= NUMBER_DIGITS; digit++) number = number * 10 + buffer[reference + digit] - ZERO;
  return number;
}
