import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { BufferPool } from '../../protocol/buffer-pool';
import { CapturedReply } from '../../protocol/captured-reply';
import { formatAddress } from '../../support/address';
import { clearTimeout, setTimeout } from '../../support/real-time';
import { isLocal } from '../admission';
import type { Exchange } from './exchange';
import { respondWithError } from './respond';

/** One HTTP connection, which is served a request at a time. */
export class Peer {
  readonly address: string;
  readonly localAddress: string;
  readonly isLocal: boolean;
  /** Each of its requests writes here in turn, which spares them a buffer each. */
  readonly reply: CapturedReply;
  /** The request being served: its response, and from when its body is in, its exchange. */
  response: ServerResponse | undefined = undefined;
  exchange: Exchange | undefined = undefined;
  /** How many requests it has sent ahead of that one. */
  queued = 0;
  /** The last Host header that passed its check. */
  checkedHost: string | undefined = undefined;
  isLastRequest = false;
  /** In real time: a test that moves the clock on a day must not fail the requests under way. */
  private readonly timer: NodeJS.Timeout;

  constructor(
    readonly socket: Socket,
    pool: BufferPool,
    timeoutMs: number,
  ) {
    this.address = formatAddress(socket.remoteAddress, socket.remotePort);
    this.localAddress = formatAddress(socket.localAddress, socket.localPort);
    this.isLocal = isLocal(socket, undefined);
    this.reply = new CapturedReply(pool);
    this.timer = setTimeout(() => this.timeOut(), timeoutMs).unref();
    socket.on('close', () => {
      clearTimeout(this.timer);
      this.finish();
    });
  }

  begin(response: ServerResponse): void {
    this.finish();
    this.response = response;
    this.timer.refresh();
    response.on('finish', this.finished);
  }

  /** Hangs up once it owes no response. A stream would never end, so it is cut. */
  closeWhenAnswered(): void {
    this.isLastRequest = true;
    if (this.response === undefined || this.exchange?.isStreaming) this.socket.destroy();
  }

  private readonly finished = (): void => {
    this.finish();
    if (this.isLastRequest) this.socket.destroy();
    else this.timer.refresh();
  };

  private finish(): void {
    this.exchange?.end();
    this.exchange = this.response = undefined;
  }

  private timeOut(): void {
    const { exchange, response } = this;
    this.timer.refresh();
    if (exchange?.isStreaming) {
      exchange.wake();
    } else if (response === undefined || response.headersSent) {
      this.socket.destroy();
    } else {
      exchange?.end();
      response.setHeader('Connection', 'close');
      // A browser repeats a request that gets 408, which is safe only if none of it has run.
      respondWithError(response, exchange ? 504 : 408, 'ERR the request took longer than http-request-timeout');
    }
  }
}
