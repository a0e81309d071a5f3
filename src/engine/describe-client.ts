import type { Config } from '../config/config';
import { RespWriter } from '../protocol/resp-writer';
import { NO_BYTES } from '../support/bytes';
import type { Clock } from '../support/clock';
import { fieldsKnownTo, type History } from '../support/history';
import type { Client } from './client';
import type { PubSub } from './pubsub';
import type { Watches } from './watches';

/** What has to be asked about a client, besides the client itself. */
export interface ClientSurroundings {
  readonly clock: Clock;
  readonly config: Config;
  readonly pubSub: PubSub;
  readonly watches: Watches;
}

/** Roughly what it costs to remember one subscription, watched key or tracking prefix. */
const BYTES_PER_INTEREST = 64;

const HISTORY: History = {
  '7.0': ['ssub', 'multi-mem', 'rbs', 'rbp', 'resp'],
  '7.2': ['lib-name', 'lib-ver'],
  '7.4': ['watch'],
  '8.0': ['io-thread'],
  '8.2': ['tot-net-in', 'tot-net-out', 'tot-cmds'],
  '8.8': ['omem-shared', 'omem-unshared', 'read-events', 'avg-pipeline-len-sum', 'avg-pipeline-len-cnt'],
};

/** One line of CLIENT LIST. Libraries parse it by position, so every field of Redis's is here, in its order. */
export function describeClient(engine: ClientSurroundings, client: Client): string {
  const { link, reply, transaction } = client;
  const { traffic } = link;
  const output = reply instanceof RespWriter ? reply : { buffer: NO_BYTES, length: 0 };
  const queuedBytes = transaction?.bytes ?? 0;
  const fields = {
    id: client.id,
    addr: link.address,
    laddr: link.localAddress,
    fd: link.descriptor,
    name: client.name,
    age: secondsSince(engine, client.createdAt),
    idle: secondsSince(engine, client.activeAt),
    flags: flagsOf(engine, client),
    db: client.db.number,
    sub: engine.pubSub.channels.countOf(client),
    psub: engine.pubSub.patterns.countOf(client),
    ssub: engine.pubSub.shardChannels.countOf(client),
    multi: transaction?.queue.length ?? -1,
    watch: engine.watches.of(client)?.keys.length ?? 0,
    qbuf: link.bufferedBytes ?? 0,
    // Requests are parsed in place, in a buffer that all clients share.
    'qbuf-free': 0,
    'argv-mem': 0,
    'multi-mem': queuedBytes,
    rbs: output.buffer.length,
    rbp: output.length,
    obl: output.length,
    oll: 0,
    omem: Math.max(0, link.outputBytes - output.length),
    // A reply is a copy, and never refers to a stored value.
    'omem-shared': 0,
    'omem-unshared': 0,
    'tot-mem': footprintOf(engine, client),
    events: link.outputBytes > output.length ? 'rw' : 'r',
    cmd: client.lastCommand?.shownName ?? 'NULL',
    user: client.user?.name ?? '(superuser)',
    redir: client.tracker?.redirect ?? -1,
    resp: reply.protocol,
    'lib-name': client.libraryName,
    'lib-ver': client.libraryVersion,
    'io-thread': 0,
    'tot-net-in': traffic?.bytesReceived ?? 0,
    'tot-net-out': traffic?.bytesSent ?? 0,
    'tot-cmds': client.commandCount,
    'read-events': traffic?.reads ?? 0,
    'avg-pipeline-len-sum': traffic?.pipelines.requests ?? 0,
    'avg-pipeline-len-cnt': traffic?.pipelines.batches ?? 0,
  };
  const pairs = fieldsKnownTo(engine.config.release, HISTORY, fields).map(([name, value]) => `${name}=${value}`);
  return `${pairs.join(' ')}\n`;
}

/** The bytes in its input, its output and its queued transaction. */
export function memoryOfClient({ link, transaction }: Client): number {
  return link.inputBytes + link.outputBytes + (transaction?.bytes ?? 0);
}

/** What counts towards `maxmemory-clients`. */
export function footprintOf({ watches }: ClientSurroundings, client: Client): number {
  const watched = watches.of(client)?.keys.length ?? 0;
  const interests = client.subscriptions + watched + (client.tracker?.prefixes.length ?? 0);
  return memoryOfClient(client) + interests * BYTES_PER_INTEREST;
}

/** Never negative, though the clock can be set back. */
export function secondsSince({ clock }: ClientSurroundings, time: number): number {
  return Math.max(0, Math.floor((clock.now - time) / 1000));
}

function flagsOf(engine: ClientSurroundings, client: Client): string {
  const flags = {
    S: client.role === 'replica',
    O: client.role === 'monitor',
    M: client.role === 'primary',
    P: client.subscriptions > 0,
    x: client.transaction !== undefined,
    b: client.suspended,
    t: client.tracker !== undefined,
    R: client.tracker?.isRedirectBroken,
    B: client.tracker?.mode === 'BCAST',
    d: engine.watches.of(client)?.disturbed,
    c: client.closing,
    U: client.link.path !== undefined,
    r: client.readsFromReplicas,
    e: client.isNeverEvicted,
    T: client.leavesKeysUntouched,
  };
  const raised = Object.entries(flags).filter(([, isRaised]) => isRaised);
  return raised.map(([letter]) => letter).join('') || 'N';
}
