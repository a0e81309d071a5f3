import { createHash } from 'node:crypto';
import { allocateBusyBuffer, type Bytes } from '../support/bytes';

export const SHA_LENGTH = 40;
const SLOTS = 128;

export function sha1(bytes: Bytes): string {
  return createHash('sha1').update(bytes.view()).digest('hex');
}

/** Remembers what recent SHAs stood for, since making a string of one costs more than a short script does. */
export class ShaCache<Value> {
  private readonly shas = allocateBusyBuffer(SLOTS * SHA_LENGTH);
  private readonly values = new Array<Value | undefined>(SLOTS).fill(undefined);

  get(sha: Bytes): Value | undefined {
    if (sha.length !== SHA_LENGTH) return undefined;
    const slot = slotOf(sha);
    return sha.isAt(this.shas, slot * SHA_LENGTH) ? this.values[slot] : undefined;
  }

  /** `sha` must be of the right length. */
  set(sha: Bytes, value: Value): void {
    const slot = slotOf(sha);
    sha.copyTo(this.shas, slot * SHA_LENGTH);
    this.values[slot] = value;
  }

  clear(): void {
    this.values.fill(undefined);
  }
}

/** A SHA is a hash already, so a few of its digits will do. */
function slotOf({ buffer, start }: Bytes): number {
  return (buffer[start] * 961 + buffer[start + 1] * 31 + buffer[start + 2]) % SLOTS;
}
