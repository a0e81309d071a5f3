import type { Config } from '../config/config';
import { halfSipHash } from '../storage/siphash';
import { allocateBusyBuffer, Bytes, copyText } from '../support/bytes';
import type { Random } from '../support/random';

const SCRATCH_BYTES = 1024;

/** What a server's collections share: its settings, its source of chance and its secret hash key. */
export class Environment {
  private readonly secret: Int32Array;
  private readonly scratch = new Bytes(allocateBusyBuffer(SCRATCH_BYTES));

  constructor(
    readonly config: Config,
    readonly random: Random,
  ) {
    this.secret = Int32Array.of(random.int32(), random.int32());
  }

  /** 31 bits. */
  hash(text: string): number {
    return this.hashBytes(this.bytesOf(text));
  }

  hashBytes(bytes: Bytes): number {
    return halfSipHash(bytes, this.secret[0], this.secret[1]) >>> 1;
  }

  private bytesOf(text: string): Bytes {
    if (text.length > SCRATCH_BYTES) return Bytes.of(text);
    copyText(text, this.scratch.buffer, 0);
    this.scratch.end = text.length;
    return this.scratch;
  }
}
