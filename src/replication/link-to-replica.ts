import type { Client } from '../engine/client';
import type { Dataset } from '../persistence/dataset';
import { asRespWriter } from '../protocol/resp-writer';
import type { Source } from '../rdb/reader';
import { splitAddress } from '../support/address';
import { ByteQueue } from '../support/byte-queue';
import { Bytes } from '../support/bytes';
import { monotonicNow, nextTurn, sleep } from '../support/real-time';
import { keepAlive } from './keep-alive';
import { Spool } from './spool';

const CHUNK_BYTES = 1 << 18;
/** A snapshot is sent no further than this ahead of what the replica has read. */
const MAX_UNSENT_BYTES = 1 << 21;

/** A server that follows us, as its primary sees it. It exists from the first REPLCONF. */
export class LinkToReplica {
  /** How far its first sync has got. INFO replication shows these names, except `handshake`. */
  state: 'handshake' | 'wait_bgsave' | 'send_bulk' | 'online' = 'handshake';
  /** Where it says that its own clients reach it. */
  host: string;
  port = 0;
  /** It takes a copy and leaves, as `redis-cli --rdb` does. */
  wants: 'stream' | 'snapshot' = 'stream';
  wantsKeys = true;
  wantsFunctions = true;
  /** One that came with SYNC never acknowledges anything. */
  acknowledges = true;
  /** Until it has, it may still be loading its snapshot. */
  hasAcknowledged = false;
  /** How much of the stream it has run, and how much of that is in its append-only file. */
  offset = 0;
  syncedOffset = -1;
  /** The monotonic time of its last sign of life. */
  heardAt = monotonicNow();
  /** The stream since its snapshot was taken, until that has been sent. */
  held = new ByteQueue();

  constructor(readonly client: Client) {
    this.host = splitAddress(client.link.address).host;
  }

  get lagSeconds(): number {
    return Math.floor((monotonicNow() - this.heardAt) / 1000);
  }

  isAt({ host, port }: { host: string; port: number }): boolean {
    return port === this.port && host.toLowerCase() === this.host.toLowerCase();
  }

  /** Whether it has said that it has run the stream this far. */
  hasRun(offset: number): boolean {
    return this.state === 'online' && this.hasAcknowledged && this.offset >= offset;
  }

  /** Any input is a sign of life, even the blank lines that it sends while it loads, which are no commands. */
  noticeInput(): void {
    this.heardAt = Math.max(this.heardAt, this.client.heardAt);
  }

  /** The bytes are only lent, so they are copied if they can't be written at once. */
  send(bytes: Bytes): void {
    if (this.state === 'online') this.write(this.client.isReplying ? bytes.clone() : bytes);
    else if (this.wants === 'stream') this.held.add(bytes);
  }

  write(data: string | Bytes): void {
    this.client.push((reply) => {
      if (typeof data === 'string') asRespWriter(reply).raw(data);
      else asRespWriter(reply).rawBytes(data);
    });
  }

  /** Sends the data as it is at this call, and then what has happened since. It stops if the client goes. */
  async synchronize(dataset: Dataset, folder: string, streamDb: number): Promise<void> {
    const progressed = keepAlive((text) => this.write(text));
    const spool = new Spool(folder);
    try {
      this.state = 'wait_bgsave';
      const snapshot = dataset.snapshot(spool, { keys: this.wantsKeys, functions: this.wantsFunctions, streamDb });
      await snapshot.finishInSlices(async () => {
        await nextTurn();
        if (this.client.closing) snapshot.cancel();
        // It has nothing to say until the snapshot comes.
        this.heardAt = monotonicNow();
        progressed();
      });
      this.state = 'send_bulk';
      await this.sendFile(spool.open());
    } finally {
      spool.close();
    }
    for (const chunk of this.held.chunks) this.write(chunk);
    this.held = new ByteQueue();
    this.state = 'online';
    if (this.wants === 'stream') return;
    this.client.closing = true;
    this.client.link.wake();
  }

  private async sendFile(file: Source): Promise<void> {
    const { client } = this;
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    this.write(`$${file.size}\r\n`);
    while (!client.closing) {
      if (client.link.outputBytes > MAX_UNSENT_BYTES) {
        await sleep(1);
        continue;
      }
      const length = file.read(chunk, 0, chunk.length);
      if (length === 0) return;
      this.write(new Bytes(chunk, 0, length));
      this.heardAt = monotonicNow();
    }
  }
}
