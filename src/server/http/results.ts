import type { ServerResponse } from 'node:http';
import type { CapturedReply } from '../../protocol/captured-reply';
import { eventOf } from './formats';
import type { Order } from './order';
import { respond } from './respond';

/** A body is built as one string. Even if every byte needs an escape, this much makes one that V8 can hold. */
const MAX_REPLY_BYTES = 64 << 20;
const TOO_LARGE = 'ERR the command ran, but its reply would take the response past 64 MB';

/** Gathers a request's replies, and makes its response of them. */
export class Results {
  /** How many replies it has taken, and the size of those that it holds. */
  count = 0;
  bytes = 0;
  isComplete = false;
  isStreaming = false;
  private encoded: string[] = [];
  /** The error that stands for the whole request. */
  private failure: string | undefined = undefined;

  constructor(
    private readonly order: Order,
    private readonly reply: CapturedReply,
  ) {}

  /** Takes the reply to the next command: of the preamble, of the order itself, or a transaction's EXEC. */
  take(): void {
    const { reply } = this;
    const { kind, preamble, commands, format } = this.order;
    const index = this.count++ - preamble.length;
    if (kind === 'stream' && index === 0 && !reply.isError) {
      this.isComplete = this.isStreaming = true;
      return;
    }
    if (this.bytes + reply.usedBytes > MAX_REPLY_BYTES && !reply.isError) {
      reply.clear();
      reply.error(TOO_LARGE);
    }
    this.isComplete = index === (kind === 'transaction' ? commands.length : commands.length - 1);
    if (reply.isError && (index < 0 || kind !== 'pipeline')) {
      // The first error says more than the EXECABORT that follows from it.
      this.failure ??= format.result(reply);
      this.isComplete ||= index < 0;
    } else if (index === commands.length) {
      reply.next();
      this.keep(reply.size);
    } else if (index >= 0 && kind !== 'transaction') {
      this.keep(1);
    }
    reply.clear();
  }

  /** Sends the response, or for a stream, what has come since the last call. */
  send(response: ServerResponse): void {
    const { kind, format } = this.order;
    if (this.isStreaming) this.sendEvents(response);
    else if (this.failure !== undefined) respond(response, 400, this.failure, format);
    else respond(response, 200, kind === 'command' ? this.encoded[0] : format.list(this.encoded), format);
    this.encoded = [];
    this.bytes = 0;
  }

  private keep(replies: number): void {
    this.bytes += this.reply.usedBytes;
    for (let left = replies; left > 0; left--) this.encoded.push(this.order.format.result(this.reply));
  }

  private sendEvents(response: ServerResponse): void {
    const { reply } = this;
    if (!response.headersSent) {
      response.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store' });
    }
    // A response to HEAD has no body to wait for, and events past the limit can't be made into a string.
    if (response.req.method === 'HEAD' || reply.usedBytes > MAX_REPLY_BYTES) {
      response.end();
      return;
    }
    let events = '';
    while (reply.hasNext) events += eventOf(reply);
    reply.clear();
    if (events !== '') response.write(Buffer.from(events));
  }
}
