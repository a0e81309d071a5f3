import type { IncomingMessage } from 'node:http';
import { NO_BYTES } from '../../support/bytes';

/** Calls `done` with the whole body, or with undefined as soon as it is known to be too large. */
export function readBody(request: IncomingMessage, maxBytes: number, done: (body: Buffer | undefined) => void): void {
  const { headers } = request;
  const announced = Number(headers['content-length'] ?? 0);
  if (announced > maxBytes || (announced === 0 && headers['transfer-encoding'] === undefined)) {
    done(announced === 0 ? NO_BYTES : undefined);
    return;
  }
  const chunks: Buffer[] = [];
  let length = 0;
  const finish = (): void => done(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  const add = (chunk: Buffer): void => {
    length += chunk.length;
    chunks.push(chunk);
    if (length <= maxBytes) return;
    // The rest is read and dropped, since a client that is still sending may not look at the response.
    request.off('data', add).off('end', finish);
    done(undefined);
  };
  request.on('data', add).on('end', finish);
}
