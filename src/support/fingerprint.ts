import { createHash } from 'node:crypto';
import { Bytes } from './bytes';

type Data = string | Bytes | Fingerprint;

/** DEBUG DIGEST's sum, which is Redis's: what has an order is chained through SHA1, and what has none is XORed. */
export class Fingerprint {
  private bytes: Buffer = Buffer.alloc(20);

  /** In any order. */
  combine(data: Data): this {
    const hash = sha1(
      data instanceof Fingerprint ? data.bytes : (data instanceof Bytes ? data : Bytes.of(data)).view(),
    );
    for (let at = 0; at < hash.length; at++) this.bytes[at] ^= hash[at];
    return this;
  }

  chain(data: Data): this {
    this.bytes = sha1(this.combine(data).bytes);
    return this;
  }

  chainNumber(value: number): this {
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32BE(value);
    return this.chain(new Bytes(bytes));
  }

  toString(): string {
    return this.bytes.toString('hex');
  }
}

function sha1(data: Buffer): Buffer {
  return createHash('sha1').update(data).digest();
}
