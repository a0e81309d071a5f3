import type { Bytes } from '../../../support/bytes';
import type { Kind, Tree } from '../path/tree';
import { numberOf, quote, unquote, unquotedLength } from '../text/scalars';
import { countChildren, findMember, itemsOf, kindOf, LETTER_T, offsetOfChild, pairsOf, valueAt } from '../text/scan';
import { TextBuffer } from '../text/text-buffer';
import type { LargeDocument } from './large-document';
import type { LargeArray, LargeObject, LongString } from './parts';

/**
 * Reads the values of a document, or, given none, of any canonical text. A node is a window on a value's text, good
 * until the document changes or the command ends. It may refer to parts, so only a reader can tell what it holds.
 */
export class JsonReader implements Tree<Bytes> {
  /** The element found last, so that a slice doesn't scan its array from the start each time. */
  private last: { array: Bytes; index: number; element: Bytes } | undefined = undefined;

  constructor(private readonly large?: LargeDocument) {}

  kind(node: Bytes): Kind {
    return this.large?.partOf(node)?.kind ?? kindOf(node);
  }

  boolean({ buffer, start }: Bytes): boolean {
    return buffer[start] === LETTER_T;
  }

  number(node: Bytes): number | bigint {
    return numberOf(node);
  }

  string(node: Bytes): string {
    return unquote((this.large?.partOf(node) as LongString | undefined)?.text ?? node);
  }

  /** A string's length is in bytes. */
  length(node: Bytes): number {
    return this.large?.partOf(node)?.size ?? (kindOf(node) === 'string' ? unquotedLength(node) : countChildren(node));
  }

  /** A part has an index, and its node is only a short reference. */
  scanLength(container: Bytes): number {
    return container.length;
  }

  member(object: Bytes, name: string): Bytes | undefined {
    const part = this.large?.partOf(object) as LargeObject | undefined;
    if (part === undefined) return findMember(object, quote(name));
    const index = part.indexOf(quote(name));
    return index === undefined ? undefined : part.valueAt(index);
  }

  element(array: Bytes, index: number): Bytes {
    const part = this.large?.partOf(array) as LargeArray | undefined;
    if (part !== undefined) return part.valueAt(index);
    const { last } = this;
    const canResume = last?.array === array && last.index < index;
    let element = canResume ? last.element : valueAt(array.buffer, offsetOfChild(array, index));
    for (let at = canResume ? last.index : index; at < index; at++) element = valueAt(array.buffer, element.end + 1);
    this.last = { array, index, element };
    return element;
  }

  *members(object: Bytes): Generator<[name: string, value: Bytes]> {
    for (const [name, value] of pairsOf(this.items(object))) yield [unquote(name), value];
  }

  elements(array: Bytes): Iterable<Bytes> {
    return this.items(array);
  }

  /** A value as JSON. It may be the node itself. */
  text(node: Bytes): Bytes {
    return this.large === undefined ? node : this.print(node, new TextBuffer(node.length)).from();
  }

  /** Adds a value as JSON to `output`. */
  print(node: Bytes, output: TextBuffer): TextBuffer {
    if (this.large === undefined) return output.bytes(node);
    for (const _step of this.large.print(node, output));
    return output;
  }

  private items(container: Bytes): Iterable<Bytes> {
    return (this.large?.partOf(container) as LargeArray | LargeObject | undefined)?.items() ?? itemsOf(container);
  }
}
