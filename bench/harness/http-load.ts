import { connect } from 'node:net';
import { LOOPBACK } from './connection';

export interface HttpLoad {
  /** The whole of one request. */
  readonly request: string;
  /** The body that every response must have. */
  readonly body: string;
  readonly connections: number;
}

/**
 * Keeps one request under way on each connection for this long, and gives the number answered. It uses bare sockets,
 * since Node's own HTTP client costs more than the servers that it would be measuring.
 */
export async function runHttpLoad(port: number, load: HttpLoad, seconds: number): Promise<number> {
  const deadline = performance.now() + seconds * 1000;
  const counts = await Promise.all(Array.from({ length: load.connections }, () => askUntil(deadline, port, load)));
  return counts.reduce((sum, count) => sum + count);
}

function askUntil(deadline: number, port: number, { request, body }: HttpLoad): Promise<number> {
  const bytes = Buffer.from(request);
  const socket = connect({ host: LOOPBACK, port, noDelay: true }).setEncoding('latin1');
  let received = '';
  let answered = 0;
  socket.write(bytes);
  return new Promise<number>((resolve, reject) => {
    socket.on('error', reject).on('close', () => reject(new Error('the HTTP server hung up')));
    socket.on('data', (text: string) => {
      received += text;
      const headEnd = received.indexOf('\r\n\r\n');
      if (headEnd < 0) return;
      const given = received.slice(headEnd + 4);
      if (!received.startsWith('HTTP/1.1 200') || !body.startsWith(given)) {
        return reject(new Error(`unexpected response: ${received}`));
      }
      if (given.length < body.length) return;
      received = '';
      answered++;
      if (performance.now() < deadline) socket.write(bytes);
      else resolve(answered);
    });
  }).finally(() => socket.destroy());
}
