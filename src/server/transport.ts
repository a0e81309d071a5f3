/*
 * A socket, with Node's streams bypassed where that is safe.
 *
 * Streams allocate a buffer for every read and several objects for every write, which costs more than running a GET.
 * So we read into one shared buffer with `onread`, and write straight to the descriptor while the kernel takes it
 * all. Both need the socket's private handle. Where it isn't what we expect (TLS, Windows, a future Node), the same
 * interface runs on `data` events and `socket.write`.
 */
import { writeSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';

interface PrivateHandle {
  readonly fd?: number;
  readonly useUserBuffer?: unknown;
}

type WithHandle = Socket & { _handle?: PrivateHandle | null };

export interface TransportEvents {
  /** The chunk is reused once this returns. */
  received(chunk: Buffer, length: number): void;
  /** Everything written so far has been handed to the system. */
  drained(): void;
  /** The peer will send nothing more. */
  ended(): void;
  closed(): void;
}

export class Transport {
  readonly socket: Socket;
  /** -1 if writes must go through the socket. */
  readonly descriptor: number;

  /** `accepted` must not have started reading: see `pauseOnConnect`. */
  constructor(
    accepted: Socket,
    readBuffer: Buffer,
    private readonly events: TransportEvents,
  ) {
    const handle = 'encrypted' in accepted ? undefined : (accepted as WithHandle)._handle;
    this.descriptor = handle?.fd ?? -1;
    if (typeof handle?.useUserBuffer === 'function') {
      // `onread` can only be given to a new socket, so the handle moves to one.
      (accepted as WithHandle)._handle = null;
      accepted.destroy();
      const onread = { buffer: readBuffer, callback: (length: number) => events.received(readBuffer, length) };
      this.socket = new Socket({ handle, onread, allowHalfOpen: true } as SocketConstructorOpts);
    } else {
      this.socket = accepted.on('data', (chunk: Buffer) => events.received(chunk, chunk.length));
    }
    this.socket.on('end', () => events.ended());
    this.socket.on('close', () => events.closed());
    // `close` always follows, and a peer that vanished is nothing to report.
    this.socket.on('error', () => {});
    this.socket.resume();
  }

  /** Bytes the system has yet to accept. */
  get backlog(): number {
    return this.socket.writableLength;
  }

  /** Returns true if the buffer can be reused at once. Otherwise it is in use until `done` is called with it. */
  write(buffer: Buffer, length: number, done: (buffer: Buffer) => void): boolean {
    const { socket } = this;
    if (socket.destroyed) return true;
    const written = this.descriptor >= 0 && socket.writableLength === 0 ? this.writeDirectly(buffer, length) : 0;
    if (written === length) return true;
    this.writeThroughStream(buffer, written, length, done);
    return false;
  }

  private writeDirectly(buffer: Buffer, length: number): number {
    try {
      return writeSync(this.descriptor, buffer, 0, length);
    } catch {
      // The socket is full or broken. The stream knows how to wait for the one and report the other.
      return 0;
    }
  }

  private writeThroughStream(buffer: Buffer, start: number, end: number, done: (buffer: Buffer) => void): void {
    this.socket.write(buffer.subarray(start, end), () => {
      done(buffer);
      if (this.socket.writableLength === 0) this.events.drained();
    });
  }
}
