import type { Socket } from 'node:net';
import type { Engine } from '../engine/engine';

export const TOO_MANY_CLIENTS = 'ERR max number of clients reached';
const PROTECTED_MODE =
  'DENIED Redis is running in protected mode because protected mode is enabled and no password is set for the default ' +
  'user. In this mode connections are only accepted from the loopback interface. If you want to connect from external ' +
  'computers to Redis you may adopt one of the following solutions: 1) Just disable protected mode sending the command ' +
  "'CONFIG SET protected-mode no' from the loopback interface by connecting to Redis from the same host the server is " +
  'running, however MAKE SURE Redis is not publicly accessible from internet if you do so. Use CONFIG REWRITE to make ' +
  'this change permanent. 2) Alternatively you can just disable the protected mode by editing the Redis configuration ' +
  "file, and setting the protected mode option to 'no', and then restarting the server. 3) If you started the server " +
  "manually just for testing, restart it with the '--protected-mode no' option. 4) Set up an authentication password " +
  'for the default user. NOTE: You only need to do one of the above things in order for the server to start accepting ' +
  'connections from the outside.';

export function isLocal(socket: Socket, path: string | undefined): boolean {
  return path !== undefined || /^(127\.|::1$|::ffff:127\.)/.test(socket.remoteAddress ?? '');
}

/** The error to turn a new connection away with, if there is a reason to. */
export function admissionError(
  { access, clients, config }: Pick<Engine, 'access' | 'clients' | 'config'>,
  socket: Socket,
  path: string | undefined,
): string | undefined {
  if (clients.size >= config.get('maxclients')) return TOO_MANY_CLIENTS;
  return isLocal(socket, path) ? undefined : remoteClientError({ access, config });
}

/** The error for a client on another machine, while protected mode keeps those out. */
export function remoteClientError({ access, config }: Pick<Engine, 'access' | 'config'>): string | undefined {
  return config.get('protected-mode') && access.users.default.needsNoPassword ? PROTECTED_MODE : undefined;
}
