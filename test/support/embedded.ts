import { onTestFinished } from 'vitest';
import { createServer, type ServerOptions } from '../../src';

/** For one test: an embedded server whose clock is frozen. */
export async function embed(options: ServerOptions = {}) {
  const server = await createServer(options);
  onTestFinished(() => server.close());
  server.clock.freeze();
  return server;
}
