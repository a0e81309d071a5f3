import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { encode, LOOPBACK } from '../harness/connection';
import type { Load } from '../harness/load';
import { repeatOperation } from '../harness/traffic';
import { EMPTY } from './shapes';

const SUBSCRIBERS = 50;
const CHANNEL = 'news';
const MESSAGE = 'x'.repeat(100);
/** A delivery is an array of bulk strings, as a request is. */
const DELIVERY_BYTES = encode([['message', CHANNEL, MESSAGE]]).bytes.length;

async function subscribe(port: number): Promise<Socket> {
  const socket = connect({ host: LOOPBACK, port });
  socket.write(encode([['SUBSCRIBE', CHANNEL]]).bytes);
  await once(socket, 'data');
  return socket;
}

/** Counts bytes, since parsing every delivery would take longer than the server does to send it. */
function receive(subscriber: Socket, messages: number): Promise<void> {
  let missing = messages * DELIVERY_BYTES;
  return new Promise((resolve, reject) => {
    subscriber.on('data', (chunk) => {
      missing -= chunk.length;
      if (missing === 0) resolve();
    });
    subscriber.on('error', reject).on('close', () => reject(new Error('the server dropped a subscriber')));
  });
}

/** An operation is one message, delivered to every subscriber. */
export const FAN_OUT: Load = {
  name: `pub/sub fan-out to ${SUBSCRIBERS}`,
  shape: EMPTY,
  async run(server, count) {
    const subscribers = await Promise.all(Array.from({ length: SUBSCRIBERS }, () => subscribe(server.port)));
    try {
      const [timing] = await Promise.all([
        repeatOperation(server, () => [['PUBLISH', CHANNEL, MESSAGE]], count),
        ...subscribers.map((subscriber) => receive(subscriber, count)),
      ]);
      return timing;
    } finally {
      for (const subscriber of subscribers) subscriber.destroy();
    }
  },
};
