import { isAscii } from 'node:buffer';
import type { Renumbering, TagIndex } from '../index/contents';
import { listOf, nothing } from '../matching/lists';
import type { DocumentId, Matcher, TermEvidence } from '../matching/matcher';
import { Postings } from '../matching/postings';
import { anyOf } from '../matching/union';
import type { Word } from '../query/syntax';
import type { TagField } from '../schema/schema';

/** What a tag takes besides its bytes and its postings. */
const TAG_OVERHEAD = 64;
const noPositions = (): readonly number[] => [];

export class Tags implements TagIndex {
  bytes = 0;
  /** Many tags belong to one document, which is then kept without a list. */
  private readonly documents = new Map<string, DocumentId | Postings>();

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
    for (const [tag, documents] of this.documents) {
      const isLone = typeof documents === 'number';
      if (isLone) this.documents.set(tag, ids[documents]);
      else documents.renumber(ids);
      if (isLone ? ids[documents] > 0 : documents.count > 0)
        this.bytes += TAG_OVERHEAD + tag.length + (isLone ? 0 : documents.bytes);
      else this.documents.delete(tag);
    }
  }

  match(word: Word, weight: number, maxExpansions: number): Matcher {
    const text = this.fold(word.text);
    if (word.kind === 'term') return this.matchTag(text, weight);
    const tags = this.values().filter((tag) =>
      word.kind === 'prefix' ? tag.startsWith(text) : word.kind === 'suffix' ? tag.endsWith(text) : tag.includes(text),
    );
    return anyOf(
      tags.slice(0, maxExpansions).map((tag) => this.matchTag(tag, 1)),
      weight,
    );
  }

  values(): string[] {
    return [...this.documents.keys()].filter((tag) => tag !== '').sort();
  }

  private addTag(id: DocumentId, given: string): void {
    const tag = this.fold(given);
    const documents = this.documents.get(tag);
    if (documents === undefined) {
      this.documents.set(tag, id);
      this.bytes += TAG_OVERHEAD + tag.length;
    } else if (typeof documents !== 'number') {
      this.bytes -= documents.bytes;
      documents.add(id);
      this.bytes += documents.bytes;
    } else if (documents !== id) {
      const postings = new Postings();
      postings.add(documents);
      postings.add(id);
      this.documents.set(tag, postings);
      this.bytes += postings.bytes;
    }
  }

  private matchTag(term: string, weight: number): Matcher {
    const documents = this.documents.get(term);
    if (documents === undefined) return nothing();
    const documentCount = typeof documents === 'number' ? 1 : documents.count;
    const evidence: TermEvidence = { kind: 'term', weight, term, documentCount, frequency: 1, positions: noPositions };
    return typeof documents === 'number' ? listOf(Int32Array.of(documents), evidence) : documents.match(evidence);
  }

  private fold(tag: string): string {
    if (this.field.isCaseSensitive) return tag;
    const bytes = Buffer.from(tag, 'latin1');
    return isAscii(bytes) ? tag.toLowerCase() : Buffer.from(bytes.toString().toLowerCase()).toString('latin1');
  }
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
