import { connect, isIP, type Socket } from 'node:net';
import RedisParser from 'redis-parser';
import { encodeCommand } from '../protocol/encode';
import type { Target } from './target';
import { Watchdog } from './watchdog';

/** A RESP2 reply. A status is a string, and a bulk string a Buffer. */
export type PeerReply = Buffer | string | bigint | null | Error | PeerReply[];

const PLUS = 0x2b;
/** A request goes out in pieces, each of which counts as progress. */
const PIECE_BYTES = 1 << 16;

/** A connection to another server. An error reply is a value; only a failure of the link rejects. */
export class Peer {
  isConnected = false;
  /** Gets replies that answer no request, such as a subscriber's messages. */
  onMessage: (reply: PeerReply) => void = () => {};
  readonly socket: Socket;
  private readonly waiting: { resolve(reply: PeerReply): void; reject(error: Error): void }[] = [];
  private readonly parser: RedisParser;
  private failure: Error | undefined = undefined;
  private readonly watchdog: Watchdog;
  private uploads = Promise.resolve();

  /** It gives up after `patience` milliseconds in which nothing is sent or received, unless that is 0. */
  constructor(target: Target, patience: number) {
    const deliver = (parsed: unknown): void => {
      const request = this.waiting.shift();
      if (request === undefined) this.onMessage(toReply(parsed));
      else request.resolve(toReply(parsed));
    };
    this.parser = new RedisParser({
      returnBuffers: true,
      stringNumbers: true,
      returnReply: deliver,
      returnError: deliver,
      returnFatalError: (error: Error) => this.socket.destroy(error),
    });
    this.socket = openSocket(target, () => {
      this.isConnected = true;
    });
    this.watchdog = new Watchdog(patience, () => this.socket.destroy(new Error('timed out')));
    this.watchdog.restart();
    this.socket.on('data', this.parse);
    this.socket.on('error', (error) => {
      this.failure = error;
    });
    this.socket.on('close', () => {
      this.watchdog.stop();
      this.failure ??= new Error('the server closed the connection');
      for (const { reject } of this.waiting.splice(0)) reject(this.failure);
    });
  }

  call(words: readonly string[]): Promise<PeerReply> {
    if (this.failure !== undefined) return Promise.reject(this.failure);
    const text = encodeCommand(words);
    this.uploads = this.uploads.then(() => this.upload(text));
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** For a command that has no reply. It doesn't wait behind calls. */
  send(words: readonly string[]): void {
    this.socket.write(encodeCommand(words), 'latin1');
  }

  /** Like `call`, but an error reply rejects too. */
  async expect(words: readonly string[]): Promise<PeerReply> {
    const reply = await this.call(words);
    if (reply instanceof Error) throw new Error(`${words[0]} was refused: ${reply.message}`);
    return reply;
  }

  /** With no password, it only checks that something answers. */
  async logIn({ username, password }: Target): Promise<void> {
    if (password === undefined) await this.call(['PING']);
    else await this.expect(username === undefined ? ['AUTH', password] : ['AUTH', username, password]);
  }

  /** From here on, what arrives isn't replies, and is the caller's to read at its own pace. */
  takeOver(): AsyncIterator<Buffer> {
    const chunks = this.socket.off('data', this.parse).pause()[Symbol.asyncIterator]();
    return {
      // The time that the caller takes is no silence of the peer's.
      next: () => {
        this.watchdog.restart();
        return chunks.next().finally(() => this.watchdog.stop());
      },
    };
  }

  close(): void {
    this.socket.destroy();
  }

  private async upload(text: string): Promise<void> {
    const { socket } = this;
    for (let at = 0; at < text.length && !socket.destroyed; at += PIECE_BYTES) {
      await new Promise((resolve) => socket.write(text.slice(at, at + PIECE_BYTES), 'latin1', resolve));
      if (!socket.destroyed) this.watchdog.restart();
    }
  }

  private readonly parse = (chunk: Buffer): void => {
    this.watchdog.restart();
    this.parser.execute(chunk);
  };
}

function openSocket({ host, port, path, localAddress, tls }: Target, connected: () => void): Socket {
  if (path !== undefined) return connect({ path }, connected);
  if (tls === undefined) return connect({ host, port, localAddress, noDelay: true }, connected);
  // Loaded here, since it takes a while and few need it.
  const secure: typeof import('node:tls') = require('node:tls');
  const options = { host, port, localAddress, servername: isIP(host) ? undefined : host, ...tls };
  return secure.connect(options, connected).setNoDelay();
}

/** The parser gives integers as strings, and both kinds of text as views of its input: the byte before tells which. */
function toReply(parsed: unknown): PeerReply {
  if (Array.isArray(parsed)) return parsed.map(toReply);
  if (typeof parsed === 'string') return BigInt(parsed);
  if (!Buffer.isBuffer(parsed)) return parsed as PeerReply;
  const around = Buffer.from(parsed.buffer);
  const isStatus = around[parsed.byteOffset - 1] === PLUS && parsed.length < 1024 && !parsed.includes('\n');
  return isStatus ? parsed.toString('latin1') : parsed;
}
