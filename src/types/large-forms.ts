import type { MemberTable } from '../storage/member-table';
import { FIRST, type Packed } from '../storage/packed';
import type { Pages } from '../storage/pages';

/** The one object behind a collection that has outgrown its key's block. */
export interface LargeForm {
  readonly pages: Pages;
  /** The memory that it takes outside the arena. It is read after every write, so keep it O(1). */
  readonly ownBytes: number;
  /** Lets the Prefetcher fetch the bucket of the member that a request names, after its key or as its last word. */
  readonly lookup?: { readonly table: MemberTable; readonly memberIsLast: boolean };
  /** A copy on `pages`, which share or borrow its own. It must be quick: a snapshot takes one while clients wait. */
  clone(pages: Pages): LargeForm;
  release(): void;
}

/** Set in the tag of a sequence that holds a large form's number in place of records. */
export const LARGE = 0x80;
const NUMBER_BYTES = 4;

/** A server's large forms, by the numbers that their keys' blocks hold. */
export class LargeForms {
  /** The sum of their `ownBytes`. */
  usedBytes = 0;
  private forms: (LargeForm | undefined)[] = [];
  /** Each form's share of `usedBytes`. */
  private charges: number[] = [];
  private unused: number[] = [];

  get count(): number {
    return this.forms.length - this.unused.length;
  }

  of(packed: Packed): LargeForm | undefined {
    return (packed.tag & LARGE) === 0 ? undefined : this.forms[numberIn(packed)];
  }

  /** Makes a sequence stand for a large form, or for none. Its records, or its earlier large form, are dropped. */
  assign(packed: Packed, form: LargeForm | undefined): void {
    this.release(packed);
    packed.splice(FIRST, packed.length - FIRST, form === undefined ? 0 : NUMBER_BYTES);
    packed.count = 0;
    if (form === undefined) return;
    const number = this.unused.pop() ?? this.forms.length;
    this.forms[number] = form;
    this.charges[number] = 0;
    packed.tag |= LARGE;
    packed.buffer.writeInt32LE(number, packed.start + FIRST);
  }

  /** Brings `usedBytes` up to date after a change. */
  recharge(packed: Packed, form: LargeForm): void {
    this.charge(numberIn(packed), form.ownBytes);
  }

  release(packed: Packed): void {
    const form = this.of(packed);
    if (form === undefined) return;
    const number = numberIn(packed);
    form.release();
    this.charge(number, 0);
    this.forms[number] = undefined;
    this.unused.push(number);
    packed.tag &= ~LARGE;
  }

  /** Forgets every form, when the arena forgets their pages. */
  clear(): void {
    this.forms = [];
    this.charges = [];
    this.unused = [];
    this.usedBytes = 0;
  }

  private charge(number: number, bytes: number): void {
    this.usedBytes += bytes - this.charges[number];
    this.charges[number] = bytes;
  }
}

function numberIn({ buffer, start }: Packed): number {
  const at = start + FIRST;
  return buffer[at] | (buffer[at + 1] << 8) | (buffer[at + 2] << 16) | (buffer[at + 3] << 24);
}
