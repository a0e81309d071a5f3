import type { Config } from '../config/config';
import type { Keyspace } from '../keyspace/keyspace';
import type { Args } from '../protocol/args';
import { excerpt, NOT_IN_TRANSACTION, wrongArity } from '../support/errors';
import type { Access } from './acl/access';
import type { Client } from './client';
import type { Cluster } from './cluster/cluster';
import { CROSS_SLOT, slotsOf } from './cluster/cluster';
import type { Command, Demands } from './command';
import type { CommandTable } from './command-table';
import type { Conditions } from './conditions';
import type { HeapGuard } from './heap-guard';

export const OUT_OF_MEMORY = "OOM command not allowed when used memory > 'maxmemory'.";

export const HEAP_FULL = 'OOM command not allowed when the JavaScript heap is nearly full. See --max-old-space-size.';
const DEBUG_DISABLED =
  'ERR DEBUG command not allowed. If the enable-debug-command option is set to "local", you can run it from a local ' +
  'connection, otherwise you need to set this option in the configuration file, and then restart the server.';

const SUBSCRIBERS_ONLY = 'only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context';

const NO_KEYSPACE = "ERR Replica can't interact with the keyspace";
const HTTP_METHODS = ['GET', 'HEAD', 'PUT', 'DELETE', 'OPTIONS', 'PATCH', 'CONNECT', 'TRACE'];
/** How much of a request an error may repeat. */
const ECHO_LIMIT = 128;

/** The parts of the engine that the checks consult. */
export interface ServerState {
  readonly config: Config;
  readonly access: Access;
  readonly keyspace: Keyspace;
  readonly conditions: Conditions;
  readonly heapGuard: HeapGuard;
  readonly cluster: Cluster;
}

export function unknownCommandError(commands: CommandTable, { words, count }: Args): string {
  const name = excerpt(words[0], ECHO_LIMIT);
  if (commands.isContainer(words[0])) {
    return `ERR unknown subcommand '${excerpt(words[1], ECHO_LIMIT)}'. Try ${name.toUpperCase()} HELP.`;
  }
  let echo = '';
  for (let index = 1; index < count && echo.length < ECHO_LIMIT; index++) {
    echo += `'${excerpt(words[index], ECHO_LIMIT - echo.length)}' `;
  }
  return `ERR unknown command '${name}', with args beginning with: ${echo}`;
}

/** Why a client may not run a command now, if there is a reason. Clients can tell the order, so it is Redis's. */
export function refusal(state: ServerState, client: Client, command: Command, args: Args): string | undefined {
  const { flags } = command;
  if (!command.acceptsCount(args.count)) return wrongArity(command.name);
  if (flags.protected && !client.isWithin(state.config.get('enable-debug-command'))) return DEBUG_DISABLED;
  if (state.access.needsAuthentication(client) && !flags.no_auth) return 'NOAUTH Authentication required.';
  if (client.transaction !== undefined && flags.no_multi) return NOT_IN_TRANSACTION;
  const denial = state.access.refusal(client, command, args);
  if (denial !== undefined) return `NOPERM ${denial}`;
  if (state.cluster.isEnabled && crossesSlots(client, command, args)) return CROSS_SLOT;
  const { conditions } = state;
  const demands = demandsOf(client, command, args);
  if (!conditions.isBusy) conditions.isOutOfMemory = !state.keyspace.makeRoom();
  if (conditions.isOutOfMemory && demands.denyoom) return OUT_OF_MEMORY;
  const takesMemory = demands.denyoom || (client.transaction !== undefined && !flags.not_queued);
  if (takesMemory && lacksHeap(state, args)) return HEAP_FULL;
  if (conditions.diskError !== undefined && command.name === 'ping') return conditions.diskError;
  const writeError = demands.write ? writeRefusal(state, client) : undefined;
  if (writeError !== undefined) return writeError;
  if (client.inSubscribedMode && !flags.while_subscribed)
    return `ERR Can't execute '${command.name}': ${SUBSCRIBERS_ONLY}`;
  if (conditions.staleError !== undefined && !demands.stale) return conditions.staleError;
  if (conditions.isBusy && !flags.allow_busy) return conditions.busyError;
  const usesData = flags.write || flags.readonly || flags.may_replicate;
  return usesData && (client.role === 'monitor' || client.role === 'replica') ? NO_KEYSPACE : undefined;
}

export function lacksHeap({ heapGuard, keyspace }: ServerState, args: Args): boolean {
  return heapGuard.refuses(keyspace.store.environment.largeForms.usedBytes, args.count);
}

/** Any web page can make a browser send text to this port, and its first line or its Host header gives it away. */
export function looksLikeHttp({ words, count }: Args): boolean {
  return (
    words[0].is('POST') ||
    words[0].is('HOST:') ||
    (count === 3 && words[2].is('HTTP/1.1') && HTTP_METHODS.some((method) => words[0].is(method)))
  );
}

/** Why a client may not write now, if there is a reason. */
export function writeRefusal({ conditions }: ServerState, client: Client): string | undefined {
  return client.isReplaying ? undefined : (conditions.diskError ?? conditions.replicationError);
}

function crossesSlots({ transaction }: Client, command: Command, args: Args): boolean {
  return (
    slotsOf(transaction !== undefined && command.name === 'exec' ? transaction.queue : [{ command, args }]).size > 1
  );
}

/** EXEC answers for everything it is about to run. */
export function demandsOf({ context, transaction }: Client, command: Command, args: Args): Demands {
  if (transaction === undefined || command.name !== 'exec') return command.demandsOf(context, args);
  const all = { write: false, denyoom: false, may_replicate: false, stale: true };
  for (const queued of transaction.queue) {
    const { write, denyoom, may_replicate, stale } = queued.command.demandsOf(context, queued.args);
    all.write ||= write;
    all.denyoom ||= denyoom;
    all.may_replicate ||= may_replicate;
    all.stale &&= stale;
  }
  return all;
}
