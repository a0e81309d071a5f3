/*
 * Redis keeps suggestions in a trie. Here they are sorted in a tree of pages, which forks and snapshots can share. A
 * record's key is its text in lower case, a NUL and its text as given, so those with one prefix are neighbours in any
 * case, and to leave a branch of the trie is to seek past a prefix.
 */

import { FIRST, type Packed } from '../../../storage/packed';
import { type PageLayout, PageTree } from '../../../storage/page-tree';
import type { Pages } from '../../../storage/pages';
import { Bytes, encodeUtf8 } from '../../../support/bytes';
import { Collection } from '../../../types/collection';
import type { LargeForm } from '../../../types/large-forms';
import { compareMember } from '../../../types/sorted-set/records';
import { foldedCharacters } from './distance';

/** A record is a key, its details and a payload. */
const WIDTH = 3;
const LAYOUT: PageLayout = { width: WIDTH, maxRecords: 32, maxBytes: 4096, keyOf: () => 0 };
const Detail = { SCORE: 0, SERIAL: 4, TEXT_LENGTH: 10, END: 12 } as const;
const SERIAL_BYTES = Detail.TEXT_LENGTH - Detail.SERIAL;
/** This object, and that of its tree. */
const OBJECT_BYTES = 400;
const MAX_CHARACTERS = 255;
const MAX_UTF8_BYTES = 4;

export interface Suggestion {
  readonly text: string;
  /** In lower case. */
  readonly folded: string;
  readonly score: number;
  /** Rises in the order they were added, which breaks ties. */
  readonly serial: number;
  /** Empty for none. It lasts until the dictionary changes. */
  readonly payload: Bytes;
}

export class Suggestions extends Collection<SuggestionTree> {
  get size(): number {
    return this.large?.size ?? 0;
  }

  get encoding(): string {
    return 'raw';
  }

  /** For writing: it has no small form, so the first write makes the tree. */
  get tree(): SuggestionTree {
    const tree = this.large ?? new SuggestionTree(this.environment.createPages());
    if (this.large === undefined) this.setLarge(tree);
    return tree;
  }

  /** In order of their folded text. */
  *[Symbol.iterator](): Generator<Suggestion> {
    const { large } = this;
    for (let rank = 0; large !== undefined && rank < large.size; rank++) yield large.at(rank);
  }
}

export function canBeSuggested(text: string): boolean {
  return (
    text !== '' && text.length <= MAX_CHARACTERS * MAX_UTF8_BYTES && foldedCharacters(text).length <= MAX_CHARACTERS
  );
}

export class SuggestionTree implements LargeForm {
  private readonly records: PageTree;
  private added: number;

  /** Given an `original`, it starts as a copy of that. */
  constructor(
    readonly pages: Pages,
    original?: SuggestionTree,
  ) {
    this.records = new PageTree(pages, LAYOUT, original?.records);
    this.added = original?.added ?? 0;
  }

  get size(): number {
    return this.records.size;
  }

  get ownBytes(): number {
    return OBJECT_BYTES + this.records.bytes;
  }

  at(rank: number): Suggestion {
    const page = this.records.seek(rank);
    const at = this.positionIn(page, rank);
    const key = page.read(at).toString();
    const details = page.read(page.next(at)).view();
    const textStart = key.length - details.readUInt16LE(Detail.TEXT_LENGTH);
    return {
      text: key.slice(textStart),
      folded: key.slice(0, textStart - 1),
      score: details.readFloatLE(Detail.SCORE),
      serial: details.readUIntLE(Detail.SERIAL, SERIAL_BYTES),
      payload: page.read(page.skip(at, 2)),
    };
  }

  /** How many keys come before this one. */
  rankOf(key: string): number {
    const bytes = Bytes.of(key);
    const isBefore = (page: Packed, at: number): boolean => compareMember(page, at, page.next(at), bytes) < 0;
    const page = this.records.search(0, (each) => isBefore(each, FIRST));
    let rank = this.records.firstRank;
    for (let at = FIRST; at < page.length && isBefore(page, at); at = page.skip(at, WIDTH)) rank++;
    return rank;
  }

  /** The text must pass `canBeSuggested`. Without a payload, it keeps the one that it had. */
  put(text: string, scoreFrom: (old: number) => number, payload: Bytes): void {
    const { key, rank, old } = this.locate(text);
    const details = new Bytes(Buffer.allocUnsafe(Detail.END));
    details.buffer.writeFloatLE(scoreFrom(old?.score ?? 0), Detail.SCORE);
    details.buffer.writeUIntLE(old?.serial ?? this.added++, Detail.SERIAL, SERIAL_BYTES);
    details.buffer.writeUInt16LE(text.length, Detail.TEXT_LENGTH);
    this.records.seek(rank);
    const page = this.records.edit();
    const at = this.positionIn(page, rank);
    if (old === undefined) {
      page.insert(at, Bytes.of(key), details, payload);
    } else {
      page.replace(page.next(at), details);
      if (payload.length > 0) page.replace(page.skip(at, 2), payload);
    }
    this.records.edited(page);
  }

  remove(text: string): boolean {
    const { rank, old } = this.locate(text);
    if (old !== undefined) this.records.removeRange(rank, rank + 1);
    return old !== undefined;
  }

  clone(pages: Pages): SuggestionTree {
    return new SuggestionTree(pages, this);
  }

  release(): void {
    this.records.release();
  }

  private locate(text: string): { key: string; rank: number; old: Suggestion | undefined } {
    const key = `${encodeUtf8(foldedCharacters(text).join(''))}\0${text}`;
    const rank = this.rankOf(key);
    const next = rank < this.size ? this.at(rank) : undefined;
    return { key, rank, old: next?.text === text ? next : undefined };
  }

  private positionIn(page: Packed, rank: number): number {
    return page.skip(FIRST, (rank - this.records.firstRank) * WIDTH);
  }
}
