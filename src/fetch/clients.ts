/** An ioredis client or an embedded server; or a node-redis client, pool, cluster or sentinel. */
export type RedisClient =
  { call(command: string, ...args: string[]): Promise<unknown> } | { sendCommand(...args: never[]): Promise<unknown> };

type Word = string | Buffer;

/** One key, as reached through any kind of client. */
export interface Route {
  /** The key as the server knows it, with the client's prefix. */
  readonly name: Word;
  /** Whether the client may close the connection that it has just used, and carry on with others. */
  readonly hasManyConnections: boolean;
  /** Sends one of the CACHE commands, with the key as its first argument. */
  send(command: string, ...args: string[]): Promise<unknown>;
  /** Runs a script on two keys: this one, and the one whose name adds `suffix` to it. */
  evaluate(command: 'eval' | 'evalsha', script: string, suffix: string, args: string[]): Promise<unknown>;
}

interface Prefixing {
  readonly options?: { readonly keyPrefix?: Word };
  /** Only a plain node-redis client shows its options. Every kind has this. */
  readonly _keyPrefix?: Word;
}

interface Ioredis extends Prefixing {
  readonly isCluster?: boolean;
  call(command: string, ...args: Word[]): Promise<unknown>;
  createBuiltinCommand?(command: string): { string(...args: Word[]): Promise<unknown> };
}

interface NodeRedis extends Prefixing {
  readonly _self?: Prefixing;
  sendCommand(...args: unknown[]): Promise<unknown>;
}

/** Overrides the client's own type mapping. */
const PLAIN_REPLIES = { typeMapping: {} };

export function routeTo(client: RedisClient, key: string): Route {
  return 'call' in client ? throughIoredis(client as Ioredis, key) : throughNodeRedis(client as NodeRedis, key);
}

/** ioredis adds its prefix to the keys of the commands that it knows, which include EVAL but not ours. */
function throughIoredis(client: Ioredis, key: string): Route {
  const name = prefixed(client.options?.keyPrefix, key);
  // When it auto-pipelines, ioredis 4's `call` drops the command's name, and would run the key as a command.
  const call = (command: string, ...args: Word[]): Promise<unknown> =>
    promised(client.createBuiltinCommand?.(command).string.apply(client, args) ?? client.call(command, ...args));
  return {
    name,
    hasManyConnections: client.isCluster === true,
    send: (command, ...args) => call(command, name, ...args),
    evaluate: (command, script, suffix, args) => call(command, script, '2', key, key + suffix, ...args),
  };
}

/** `sendCommand` adds no prefix, and a cluster or a sentinel must first be told where to send the command. */
function throughNodeRedis(client: NodeRedis, key: string): Route {
  const prefix = (client._self ?? client)._keyPrefix ?? client.options?.keyPrefix;
  const name = prefixed(prefix, key);
  const isReadOnly = false;
  const isCluster = 'getSlotMaster' in client;
  // A sentinel and the clients that it lends have this property. In node-redis 4, a plain client has such a method.
  const isSentinel = !isCluster && 'commandOptions' in client && typeof client.commandOptions !== 'function';
  const destination = isCluster ? [name, isReadOnly] : isSentinel ? [isReadOnly] : [];
  const send = (...words: Word[]): Promise<unknown> =>
    promised(client.sendCommand(...destination, words, PLAIN_REPLIES));
  return {
    name,
    hasManyConnections: isCluster || isSentinel || 'totalClients' in client,
    send: (command, ...args) => send(command, name, ...args),
    evaluate: (command, script, suffix, args) =>
      send(command, script, '2', name, prefixed(prefix, key + suffix), ...args),
  };
}

/** A pipeline, or a client that takes callbacks, has the same methods but gives no reply, which we would poll for ever. */
function promised(reply: Promise<unknown> | undefined): Promise<unknown> {
  if (typeof reply?.then === 'function') return reply;
  throw new TypeError('fetchThrough needs a client whose commands return promises, not a pipeline or a legacy client');
}

function prefixed(prefix: Word | undefined, key: string): Word {
  return Buffer.isBuffer(prefix) ? Buffer.concat([prefix, Buffer.from(key)]) : `${prefix ?? ''}${key}`;
}
