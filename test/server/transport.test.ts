import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { Transport } from '../../src/server/transport';
import { RawClient } from '../support/raw-client';

test.each([
  ['the private handle', {}],
  ['plain streams', { encrypted: true }],
])('echoes more than the system can buffer, in order, through %s', async (_, disguise) => {
  const listener = createServer({ pauseOnConnect: true, allowHalfOpen: true }, (socket) => {
    const transport: Transport = new Transport(Object.assign(socket, disguise), Buffer.alloc(65_536), {
      received(chunk, length) {
        // A buffer that is reported free too early would be sent with these stars in it.
        const spoil = (buffer: Buffer) => buffer.fill('*');
        const copy = Buffer.from(chunk.subarray(0, length));
        if (transport.write(copy, length, spoil)) spoil(copy);
      },
      drained() {},
      ended: () => transport.socket.end(),
      closed() {},
    });
  });
  onTestFinished(() => void listener.close());
  await once(listener.listen(0, '127.0.0.1'), 'listening');

  const client = await RawClient.connect(listener.address() as AddressInfo);
  const message = ''.padEnd(24 << 20, '0123456789a');
  await client.send(message);
  client.socket.end();
  expect((await client.readToEnd()) === message).toBe(true);
});
