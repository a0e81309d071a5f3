import { NO_BYTES } from '../support/bytes';

const MAX_LINE_BYTES = 4096;
const LF = 0x0a;

/** What a primary sends after PSYNC, to be taken by the line or as it comes. Each method rejects when the link ends. */
export class Inbox {
  private unread: Buffer = NO_BYTES;

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** At least one byte, and at most `limit`. */
  async bytes(limit = Number.POSITIVE_INFINITY): Promise<Buffer> {
    while (this.unread.length === 0) {
      const next = await this.chunks.next();
      if (next.done) throw new Error('the server closed the connection');
      this.unread = next.value;
    }
    const taken = this.unread.subarray(0, limit);
    this.unread = this.unread.subarray(taken.length);
    return taken;
  }

  /** The next line with anything on it: blank ones only keep the link alive. */
  async line(): Promise<string> {
    let line = '';
    while (line.length < MAX_LINE_BYTES) {
      const [byte] = await this.bytes(1);
      if (byte !== LF) line += String.fromCharCode(byte);
      else if (line !== '') return line.trimEnd();
    }
    throw new Error("the server isn't speaking Redis's protocol");
  }
}
