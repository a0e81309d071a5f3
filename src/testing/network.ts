import { Server as Listener, Socket } from 'node:net';
import { type Address, loopbackPortOf, readConnectArguments } from './addresses';
import { isSwitchedOn } from './switches';

const REDIS_DEFAULT_PORT = 6379;

export interface NetworkWatcher {
  /** Unknown until the server has started. */
  address(): Address | undefined;
  /** Whether connections to this loopback port, which isn't the server's, are to reach the server instead. */
  redirects(port: number): boolean;
  /** A socket of this process is about to connect to the server. */
  onClient?(socket: Socket): void;
  /** Any listener of this process has been told to listen. */
  onListener?(listener: Listener): void;
}

// Jest loads this module again for each test file, but all of them share Node's classes. The classes are wrapped once,
// and hold the list of watchers, so that a finished file leaves nothing behind.
const WATCHERS: unique symbol = Symbol.for('respite.networkWatchers');
const shared = Socket as { [WATCHERS]?: NetworkWatcher[] };

/** Puts the watcher between this process and `node:net`, ahead of earlier ones. Returns a function that removes it. */
export function watchNetwork(watcher: NetworkWatcher): () => void {
  shared[WATCHERS] ??= wrapNet();
  const watchers = shared[WATCHERS];
  watchers.unshift(watcher);
  return () => void watchers.splice(watchers.indexOf(watcher), 1);
}

/** Every Redis client ends up in `Socket.connect`, so no client library needs to be known or mocked. */
function wrapNet(): NetworkWatcher[] {
  const watchers: NetworkWatcher[] = [];
  const { connect } = Socket.prototype;
  const { listen } = Listener.prototype;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]): Socket {
    return Reflect.apply(connect, this, route(watchers, this, args));
  };
  Listener.prototype.listen = function (this: Listener, ...args: unknown[]): Listener {
    for (const watcher of watchers) watcher.onListener?.(this);
    return Reflect.apply(listen, this, args);
  };
  return watchers;
}

/** The arguments that the socket is really to connect with. */
function route(watchers: readonly NetworkWatcher[], socket: Socket, args: unknown[]): unknown[] {
  const [options, listener] = readConnectArguments(args);
  const port = loopbackPortOf(options);
  if (port === undefined) return args;
  for (const watcher of watchers) {
    const address = watcher.address();
    if (address === undefined || (port !== address.port && !watcher.redirects(port))) continue;
    watcher.onClient?.(socket);
    return port === address.port ? args : [{ ...options, ...address, localAddress: undefined }, listener];
  }
  return args;
}

/** Reads the switch at each connection, so that one test can turn it off. */
export function redirectsDefaultPort(port: number): boolean {
  return port === REDIS_DEFAULT_PORT && isSwitchedOn('RESPITE_REDIRECT', 'on');
}
