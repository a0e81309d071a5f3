import type { Renumbering, TagIndex } from '../index/contents';
import { listOf, nothing } from '../matching/lists';
import type { DocumentId, Matcher, TermEvidence } from '../matching/matcher';
import { Postings } from '../matching/postings';
import { firstOf } from '../matching/union';
import type { Word } from '../query/syntax';
import type { TagField } from '../schema/schema';
import { InByteOrder } from '../text/byte-order';
import { expand } from '../text/expansion';
import { foldCase } from '../text/folding';

/** What a tag takes besides its bytes and its postings. */
const TAG_OVERHEAD = 112;
const noPositions = (): readonly number[] => [];

interface Tag {
  readonly text: string;
  /** Many tags belong to one document, which is then kept without a list. */
  documents: DocumentId | Postings;
}

export class Tags implements TagIndex {
  bytes = 0;
  private readonly byText = new Map<string, Tag>();
  private readonly ordered = new InByteOrder<Tag>();

  constructor(private readonly field: TagField) {}

  add(id: DocumentId, values: readonly string[]): void {
    const { separator, indexesEmpty } = this.field;
    for (const value of values) {
      if (separator === '') {
        if (value !== '' || indexesEmpty) this.addTag(id, value);
        continue;
      }
      for (let start = 0; start <= value.length; ) {
        const found = value.indexOf(separator, start);
        const end = found < 0 ? value.length : found;
        const tag = trimmed(value, start, end);
        if (tag !== '' || indexesEmpty) this.addTag(id, tag);
        start = end + 1;
      }
    }
  }

  renumber(ids: Renumbering): void {
    this.bytes = 0;
    this.ordered.keepOnly((tag) => {
      if (typeof tag.documents === 'number') tag.documents = ids[tag.documents];
      else tag.documents.renumber(ids);
      const isKept = (typeof tag.documents === 'number' ? tag.documents : tag.documents.count) > 0;
      if (isKept) this.bytes += bytesOf(tag);
      else this.byText.delete(tag.text);
      return isKept;
    });
  }

  match(word: Word, weight: number, maxExpansions: number): Matcher {
    const text = this.fold(word.text);
    if (word.kind === 'term') {
      const tag = this.byText.get(text);
      return tag === undefined ? nothing() : matcherOf(tag, weight);
    }
    const tags = this.ordered.select((sorted) => expand(word, sorted, text), maxExpansions);
    return firstOf(
      tags.map((tag) => matcherOf(tag, 1)),
      weight,
    );
  }

  values(isLive: (id: DocumentId) => boolean): string[] {
    const isUsed = ({ documents }: Tag): boolean =>
      typeof documents === 'number' ? isLive(documents) : documents.some(isLive);
    return this.ordered.select((sorted) => sorted.filter(isUsed), Infinity).map(({ text }) => text);
  }

  private addTag(id: DocumentId, given: string): void {
    const text = this.fold(given);
    let tag = this.byText.get(text);
    if (tag === undefined) {
      // A slice of a string would keep the whole value alive.
      tag = { text: Buffer.from(text, 'latin1').toString('latin1'), documents: id };
      this.byText.set(tag.text, tag);
      this.ordered.add(tag);
    } else if (tag.documents !== id) {
      this.bytes -= bytesOf(tag);
      if (typeof tag.documents === 'number') {
        const first = tag.documents;
        tag.documents = new Postings();
        tag.documents.add(first);
      }
      tag.documents.add(id);
    } else return;
    this.bytes += bytesOf(tag);
  }

  private fold(text: string): string {
    return this.field.isCaseSensitive ? text : foldCase(text);
  }
}

function bytesOf({ text, documents }: Tag): number {
  return TAG_OVERHEAD + text.length + (typeof documents === 'number' ? 0 : documents.bytes);
}

function matcherOf({ text: term, documents }: Tag, weight: number): Matcher {
  const documentCount = typeof documents === 'number' ? 1 : documents.count;
  const evidence: TermEvidence = { kind: 'term', weight, term, documentCount, frequency: 1, positions: noPositions };
  return typeof documents === 'number' ? listOf(Int32Array.of(documents), evidence) : documents.match(evidence);
}

/** JavaScript's own `trim` would also take the byte 0xa0, which can end a character of UTF-8. */
function trimmed(text: string, start: number, end: number): string {
  let [from, to] = [start, end];
  while (from < to && isSpace(text.charCodeAt(from))) from++;
  while (from < to && isSpace(text.charCodeAt(to - 1))) to--;
  return text.slice(from, to);
}

function isSpace(byte: number): boolean {
  return byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
}
