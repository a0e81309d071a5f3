import type { EntryId } from '../../storage/column';
import type { EntryTable } from '../../storage/entry-table';
import { halfSipHash } from '../../storage/siphash';
import { Bytes } from '../../support/bytes';
import type { Random } from '../../support/random';

/** A fingerprint leaves this many bits of a 32-bit word free. */
export const SPARE_BITS = 2;

/** Hashes of keys, by which to know an evicted key when it returns. They are secret, so no client can forge one. */
export class Fingerprints {
  private readonly secret: Int32Array;
  private readonly key = Bytes.empty();

  constructor(
    private readonly entries: EntryTable,
    random: Random,
  ) {
    this.secret = Int32Array.of(random.int32(), random.int32());
  }

  of(id: EntryId): number {
    const { entries, secret } = this;
    return halfSipHash(entries.key(id, this.key), secret[0], secret[1] ^ entries.tag(id)) >>> SPARE_BITS;
  }
}
