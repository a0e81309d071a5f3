/*
 * A small hash as one flat string: each field and then its value, each after its length. That takes a third of the
 * memory of separate strings. A length is one byte, or LONG and three more.
 */
import { stringBytes } from '../footprint';

const LONG = 255;
const OWN_BYTES = 40;

/** Fields in order of insertion. Everything but `size` is O(n). */
export class PackedFields {
  size = 0;
  private text = '';

  get length(): number {
    return this.text.length;
  }

  get bytes(): number {
    return OWN_BYTES + stringBytes(this.text);
  }

  get(field: string): string | undefined {
    const at = this.find(field);
    return at < 0 ? undefined : this.read(this.after(at));
  }

  set(field: string, value: string): void {
    const { text } = this;
    const at = this.find(field);
    if (at < 0) {
      this.size++;
      this.join([text, lengthOf(field), field, lengthOf(value), value]);
    } else {
      const valueAt = this.after(at);
      this.join([text.slice(0, valueAt), lengthOf(value), value, text.slice(this.after(valueAt))]);
    }
  }

  delete(field: string): boolean {
    const at = this.find(field);
    if (at < 0) return false;
    this.size--;
    this.join([this.text.slice(0, at), this.text.slice(this.after(this.after(at)))]);
    return true;
  }

  forEach(visit: (field: string, value: string) => void): void {
    for (let at = 0; at < this.text.length; at = this.after(this.after(at))) {
      visit(this.read(at), this.read(this.after(at)));
    }
  }

  clone(): PackedFields {
    const copy = new PackedFields();
    copy.size = this.size;
    copy.text = this.text;
    return copy;
  }

  /** Unlike `+`, this leaves no tree of pieces behind. */
  private join(pieces: readonly string[]): void {
    this.text = pieces.join('');
  }

  private find(field: string): number {
    const { text } = this;
    for (let at = 0; at < text.length; at = this.after(this.after(at))) {
      if (this.lengthAt(at) === field.length && text.startsWith(field, this.startOf(at))) return at;
    }
    return -1;
  }

  private read(at: number): string {
    return this.text.slice(this.startOf(at), this.after(at));
  }

  private after(at: number): number {
    return this.startOf(at) + this.lengthAt(at);
  }

  private startOf(at: number): number {
    return at + (this.text.charCodeAt(at) < LONG ? 1 : 4);
  }

  private lengthAt(at: number): number {
    const { text } = this;
    const first = text.charCodeAt(at);
    return first < LONG
      ? first
      : (text.charCodeAt(at + 1) << 16) | (text.charCodeAt(at + 2) << 8) | text.charCodeAt(at + 3);
  }
}

function lengthOf({ length }: string): string {
  if (length < LONG) return String.fromCharCode(length);
  return String.fromCharCode(LONG, length >> 16, (length >> 8) & 0xff, length & 0xff);
}
