import type { Database } from '../../keyspace/database';
import { Bytes, copyText } from '../../support/bytes';
import { fieldOf } from './sources';

const ELEMENT_ITSELF = '#';
const ARROW = '->';

/** What BY and GET take: `#`, or a key with a `*` where each element goes, and perhaps `->field` for a hash. */
export class Pattern {
  /** Without a star it names nothing, whatever the element. */
  readonly hasStar: boolean;
  private readonly prefix: string;
  private readonly suffix: string;
  private readonly field: Bytes | undefined;
  private readonly key = Bytes.empty();

  constructor(private readonly text: string) {
    const star = text.indexOf('*');
    const arrow = text.indexOf(ARROW, star + 1);
    const hasField = arrow >= 0 && arrow + ARROW.length < text.length;
    this.hasStar = star >= 0;
    this.prefix = text.slice(0, star);
    this.suffix = text.slice(star + 1, hasField ? arrow : text.length);
    this.field = hasField ? Bytes.of(text.slice(arrow + ARROW.length)) : undefined;
  }

  /** Undefined if the key is missing or of another type. The result lasts until the next look-up. */
  lookUp(db: Database, element: Bytes): Bytes | undefined {
    if (!this.hasStar) return this.text === ELEMENT_ITSELF ? element : undefined;
    const value = db.readValue(this.keyFor(element));
    if (this.field !== undefined) return fieldOf(value, this.field);
    return value instanceof Bytes ? value : undefined;
  }

  private keyFor(element: Bytes): Bytes {
    const { key, prefix, suffix } = this;
    const length = prefix.length + element.length + suffix.length;
    const buffer = length <= key.buffer.length ? key.buffer : Buffer.allocUnsafe(length);
    copyText(prefix, buffer, 0);
    element.copyTo(buffer, prefix.length);
    copyText(suffix, buffer, length - suffix.length);
    return key.point(buffer, 0, length);
  }
}
