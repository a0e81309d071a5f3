const MAX_JOINED = 1 << 20;

/** Gathers byte strings for a few large writes. */
export class TextQueue {
  bytes = 0;
  private chunks: Buffer[] = [];
  private tail = '';

  readonly add = (text: string): void => {
    if (this.tail.length + text.length > MAX_JOINED) this.seal();
    this.tail += text;
    this.bytes += text.length;
  };

  /** What it holds, which stays until `clear`. */
  peek(): readonly Buffer[] {
    this.seal();
    return this.chunks;
  }

  clear(): void {
    this.chunks = [];
    this.tail = '';
    this.bytes = 0;
  }

  private seal(): void {
    if (this.tail !== '') this.chunks.push(Buffer.from(this.tail, 'latin1'));
    this.tail = '';
  }
}
