import type { Database } from '../../keyspace/database';
import { NO_ENTRY } from '../../storage/column';
import { Bytes } from '../../support/bytes';
import { Hash } from '../../types/hash/hash';

const ELEMENT_ITSELF = '#';
const ARROW = '->';

/** What BY and GET take: `#`, or a key with a `*` where each element goes, and perhaps `->field` for a hash. */
export class Pattern {
  /** Without a star it names nothing, whatever the element. */
  readonly hasStar: boolean;
  private readonly prefix: string;
  private readonly suffix: string;
  private readonly field: string | undefined;

  constructor(private readonly text: string) {
    const star = text.indexOf('*');
    const arrow = text.indexOf(ARROW, star + 1);
    const hasField = arrow >= 0 && arrow + ARROW.length < text.length;
    this.hasStar = star >= 0;
    this.prefix = text.slice(0, star);
    this.suffix = text.slice(star + 1, hasField ? arrow : text.length);
    this.field = hasField ? text.slice(arrow + ARROW.length) : undefined;
  }

  /** Undefined if the key is missing or of another type. */
  lookUp(db: Database, element: string): string | undefined {
    if (!this.hasStar) return this.text === ELEMENT_ITSELF ? element : undefined;
    const id = db.findForRead(Bytes.of(this.prefix + element + this.suffix));
    if (id === NO_ENTRY) return undefined;
    const value = db.store.values.get(id);
    if (this.field !== undefined)
      return value instanceof Hash ? value.get(Bytes.of(this.field))?.toString() : undefined;
    return value instanceof Bytes ? value.toString() : undefined;
  }
}
