/*
 * A JSON document is kept as its canonical text (text/scan.ts). Reading or saving a whole one is then a copy, storing
 * one is a check and a copy, and it takes no more memory than its text. The price is that a path is followed by
 * scanning, so no text is allowed to be long: past a few KB, large-document.ts splits it into parts.
 *
 * Changes are addressed by location rather than by node, since each one moves the text under every node.
 */
import { FIRST } from '../../../storage/packed';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import { Collection } from '../../../types/collection';
import { locationOf, type Match } from '../path/tree';
import { MAX_VALUE_DEPTH } from '../text/parser';
import { quote } from '../text/scalars';
import { COLON, COMMA, countChildren, depthOf, findMember, kindOf, offsetOfChild, valueAt } from '../text/scan';
import { TextBuffer } from '../text/text-buffer';
import { LargeDocument, MAX_TEXT } from './large-document';
import type { LargeArray, LargeObject, LongString } from './parts';
import { JsonReader } from './reader';

/** The names and indexes that lead from the root to a value. */
export type Location = readonly (string | number)[];

/** Values can be put inside values without end, and what reads them recurses. */
export const MAX_DEPTH = 512;
/** A dump holds a document as one string, which mustn't be too long to load. */
const MAX_BYTES = 2 ** 30;

/** A value, the whole text that it lies in, and the record that holds that text unless the key's block does. */
interface Place {
  readonly value: Bytes;
  readonly text: Bytes;
  readonly holder: LargeArray | LargeObject | undefined;
  readonly index: number;
}

/** Text that is given to it must be canonical, and not a window on it. A location must hold the kind that is expected. */
export class JsonDocument extends Collection<LargeDocument> {
  /** A command mostly changes the value that it has just found, and needn't scan for it again. */
  private recent: { location: Location; place: Place | undefined } | undefined = undefined;

  /** It has a root, unless it is new. */
  get size(): number {
    return this.packed.length > FIRST ? 1 : 0;
  }

  get encoding(): string {
    return 'raw';
  }

  /** With `root`, all that is needed to read it. Both are good until it changes. */
  get reader(): JsonReader {
    return new JsonReader(this.large);
  }

  get root(): Bytes {
    const { buffer, start, length } = this.packed;
    return this.large?.top.valueAt(0) ?? new Bytes(buffer, start + FIRST, start + length);
  }

  find(location: Location): Bytes | undefined {
    return this.placeOf(location)?.value;
  }

  /** For a match in the document as it is now. */
  locationOf(match: Match<Bytes>): Location {
    const location = locationOf(match);
    if (this.large !== undefined) return location;
    this.recent = { location, place: { value: match.node, text: this.root, holder: undefined, index: 0 } };
    return location;
  }

  /** Fails unless all the values could be put at each of these depths. */
  checkRoom(values: readonly Bytes[], depths: readonly number[]): void {
    const added = depths.length * values.reduce((sum, { length }) => sum + length, 0);
    if (this.bytes + added > MAX_BYTES) fail('ERR document would exceed the maximum size (1 GB)');
    const depthLeft = MAX_DEPTH - depths.reduce((deepest, depth) => Math.max(deepest, depth), 0);
    if (depthLeft < MAX_VALUE_DEPTH && values.some((value) => depthOf(value) > depthLeft)) {
      fail(`ERR recursion limit exceeded: a document may nest ${MAX_DEPTH} deep`);
    }
  }

  replace(location: Location, value: Bytes): void {
    if (location.length === 0) {
      this.recent = undefined;
      if (this.large !== undefined) this.setLarge(undefined);
      this.setRoot(value);
      return;
    }
    const place = this.locate(location);
    this.large?.discard(place.value);
    this.splice(place, place.value.start, place.value.end, value);
  }

  /** The name must be new to the object. */
  addMember(object: Location, name: string, value: Bytes): void {
    const place = this.locate(object);
    if (this.editPart<LargeObject>(place, (part, large) => part.add(quote(name), large.shorten(value)))) return;
    const member = new TextBuffer();
    if (place.value.length > 2) member.byte(COMMA);
    member.bytes(quote(name)).byte(COLON).bytes(value);
    this.splice(place, place.value.end - 1, place.value.end - 1, member.from());
  }

  insertElements(array: Location, index: number, values: readonly Bytes[]): void {
    const place = this.locate(array);
    const insertAll = (part: LargeArray, large: LargeDocument): void => {
      for (const [offset, value] of values.entries()) part.insert(index + offset, large.shorten(value));
    };
    if (this.editPart(place, insertAll)) return;
    const at = offsetOfChild(place.value, index);
    const added = new TextBuffer();
    for (const value of values) added.byte(COMMA).bytes(value);
    // They go before the comma or bracket that ends the element before them, if there is one.
    if (index > 0) this.splice(place, at - 1, at - 1, added.from());
    else if (at === place.value.end) this.splice(place, at - 1, at - 1, added.from(1));
    else this.splice(place, at, at, added.byte(COMMA).from(1));
  }

  appendToString(string: Location, suffix: Bytes): void {
    const place = this.locate(string);
    if (this.editPart<LongString>(place, (part) => part.append(suffix))) return;
    this.splice(place, place.value.end - 1, place.value.end, suffix.slice(1, suffix.length));
  }

  /** Removes those from `first` up to, but not including, `end`. */
  removeElements(array: Location, first: number, end: number): void {
    if (first === end) return;
    const place = this.locate(array);
    const removeAll = (part: LargeArray, large: LargeDocument): void => {
      for (const element of part.items(first, end)) large.discard(element);
      part.removeRange(first, end);
    };
    if (this.editPart(place, removeAll)) return;
    const { value } = place;
    const [from, to] = [offsetOfChild(value, first), offsetOfChild(value, end)];
    this.large?.discard(new Bytes(value.buffer, from, to));
    if (to < value.end) this.splice(place, from, to, Bytes.empty());
    else this.splice(place, first > 0 ? from - 1 : from, to - 1, Bytes.empty());
  }

  /** As in Redis, the object's last member takes the place of the one that goes. */
  removeMember(object: Location, name: string): void {
    const place = this.locate(object);
    const quoted = quote(name);
    const remove = (part: LargeObject, large: LargeDocument): void => {
      const index = part.indexOf(quoted) as number;
      large.discard(part.valueAt(index));
      part.removeAt(index);
    };
    if (this.editPart(place, remove)) return;
    const { buffer, start, end } = place.value;
    const removed = findMember(place.value, quoted) as Bytes;
    const from = removed.start - 1 - quoted.length;
    const last = offsetOfChild(place.value, countChildren(place.value) - 1);
    this.large?.discard(removed);
    const rest = new TextBuffer();
    if (from < last) rest.range(buffer, last, end - 1).range(buffer, removed.end, last - 1);
    this.splice(place, from === last && from > start + 1 ? from - 1 : from, end - 1, rest.from());
  }

  /** For a change, after which no place is good. */
  private locate(location: Location): Place {
    const place = this.placeOf(location) as Place;
    this.recent = undefined;
    return place;
  }

  private placeOf(location: Location): Place | undefined {
    if (this.recent?.location !== location) this.recent = { location, place: this.search(location) };
    return this.recent.place;
  }

  private search(location: Location): Place | undefined {
    const { root, large } = this;
    let place: Place = { value: root, text: root, holder: large?.top, index: 0 };
    for (const key of location) {
      const part = large?.partOf(place.value);
      if ((part?.kind ?? kindOf(place.value)) !== (typeof key === 'number' ? 'array' : 'object')) return undefined;
      if (part === undefined) {
        const value = childIn(place.value, key);
        if (value === undefined) return undefined;
        place = { value, text: place.text, holder: place.holder, index: place.index };
      } else {
        const holder = part as LargeArray | LargeObject;
        const index = typeof key === 'number' ? key : (holder as LargeObject).indexOf(quote(key));
        if (index === undefined || index >= holder.size) return undefined;
        const value = holder.valueAt(index);
        place = { value, text: value, holder, index };
      }
    }
    return place;
  }

  /** Makes a change if the value is a part, and says whether it is. */
  private editPart<Kind extends LongString | LargeArray | LargeObject>(
    { value }: Place,
    change: (part: Kind, large: LargeDocument) => void,
  ): boolean {
    const { large } = this;
    const part = large?.partOf(value);
    if (part !== undefined) large?.edit(part, () => change(part as Kind, large));
    return part !== undefined;
  }

  /** Puts `added` in place of what lies between two offsets of a place's buffer. */
  private splice({ text, holder, index }: Place, from: number, to: number, added: Bytes): void {
    const { large, packed } = this;
    const length = text.length - (to - from) + added.length;
    if (large === undefined && length <= MAX_TEXT) {
      const at = from - packed.start;
      packed.splice(at, to - from, added.length);
      added.copyTo(packed.buffer, packed.start + at);
      return;
    }
    const { buffer, start, end } = text;
    const changed = new TextBuffer(length).range(buffer, start, from).bytes(added).range(buffer, to, end).from();
    if (large === undefined || holder === undefined) {
      this.setRoot(changed);
      return;
    }
    const shortened = large.shorten(changed);
    large.edit(holder, () => holder.setValueAt(index, shortened));
    if (!large.hasParts) this.replace([], shortened);
  }

  /** For a document in the small form. */
  private setRoot(text: Bytes): void {
    const { packed, environment } = this;
    if (text.length <= MAX_TEXT) {
      packed.splice(FIRST, packed.length - FIRST, text.length);
      text.copyTo(packed.buffer, packed.start + FIRST);
      return;
    }
    const large = new LargeDocument(environment.createPages(), environment);
    large.top.setValueAt(0, large.shorten(text));
    this.setLarge(large);
  }
}

function childIn(container: Bytes, key: string | number): Bytes | undefined {
  if (typeof key === 'string') return findMember(container, quote(key));
  const at = offsetOfChild(container, key);
  return at < container.end ? valueAt(container.buffer, at) : undefined;
}
