import type { Config } from '../config/config';
import type { Keyspace } from '../keyspace/keyspace';
import type { Args } from '../protocol/args';
import { excerpt, NOT_IN_TRANSACTION, wrongArity } from '../support/errors';
import type { Access } from './acl/access';
import { refusalForShortage } from './capacity';
import type { Client } from './client';
import type { Cluster } from './cluster/cluster';
import { errorForClient, errorForScript, type Obstacle } from './cluster/obstacles';
import { slotsOf } from './cluster/requests';
import type { Command, Demands } from './command';
import type { CommandTable } from './command-table';
import { type Conditions, LOADING } from './conditions';
import type { HeapGuard } from './heap-guard';

const OUT_OF_MEMORY = "OOM command not allowed when used memory > 'maxmemory'.";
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
  readonly commands: CommandTable;
}

/** What a running script adds to the checks on its commands. */
export interface ScriptLimits {
  readonly isReadOnly: boolean;
  readonly allowsOom: boolean;
  /** In a cluster, the slots that it has used, if it must keep to one. */
  readonly slots: Set<number> | undefined;
  /** From then on it can't be killed, nor stopped by a limit that its first write passed. */
  hasWritten: boolean;
}

/** Why a command may not run, or undefined if it may. */
type Refusal = string | undefined;

export function unknownCommandError(commands: CommandTable, { words, count }: Args): string {
  const name = excerpt(words[0], ECHO_LIMIT);
  const isOldWording = !commands.release.has('7.0');
  if (commands.isContainer(words[0])) {
    const problem = isOldWording ? 'Unknown subcommand or wrong number of arguments for' : 'unknown subcommand';
    return `ERR ${problem} '${excerpt(words[1], ECHO_LIMIT)}'. Try ${name.toUpperCase()} HELP.`;
  }
  const [quote, separator] = isOldWording ? ['`', ', '] : ["'", ' '];
  let echo = '';
  for (let index = 1; index < count && echo.length < ECHO_LIMIT; index++) {
    echo += quote + excerpt(words[index], ECHO_LIMIT - echo.length) + quote + separator;
  }
  const problem = `ERR unknown command ${quote}${name}${quote}`;
  return count === 1 && commands.release.has('8.6') ? problem : `${problem}, with args beginning with: ${echo}`;
}

/**
 * The checks on every command, whether a client or a script sends it. The order and the wording can be seen from
 * outside, so both are Redis's, even where it treats scripts differently.
 */
export function refusal(
  state: ServerState,
  client: Client,
  command: Command,
  args: Args,
  script?: ScriptLimits,
): Refusal {
  return (
    checkArity(command, args, script) ??
    checkSender(state, client, command, script) ??
    checkRights(state, client, command, args, script) ??
    (state.cluster.isEnabled
      ? checkInCluster(state, client, command, args, script)
      : checkConditions(state, client, command, args, script))
  );
}

function checkArity(command: Command, args: Args, script?: ScriptLimits): Refusal {
  if (command.acceptsCount(args.count)) return undefined;
  return script ? 'ERR Wrong number of args calling Redis command from script' : wrongArity(command.shownName);
}

/** Whether this kind of sender may use the command at all. */
function checkSender(state: ServerState, client: Client, { flags }: Command, script?: ScriptLimits): Refusal {
  if (script) {
    if (flags.noscript) return 'ERR This Redis command is not allowed from script';
    const isStale = state.conditions.staleError !== undefined && !flags.stale;
    return isStale ? 'ERR Can not execute the command on a stale replica' : undefined;
  }
  if (flags.protected && !client.isAllowedBy(state.config.get('enable-debug-command'))) return DEBUG_DISABLED;
  if (state.access.needsAuthentication(client) && !flags.no_auth) return 'NOAUTH Authentication required.';
  return client.transaction !== undefined && flags.no_multi ? NOT_IN_TRANSACTION : undefined;
}

function checkRights(state: ServerState, client: Client, command: Command, args: Args, script?: ScriptLimits): Refusal {
  const denial = state.access.refusal(client, command, args);
  if (denial !== undefined) return script ? `ERR ACL failure in script: ${denial}` : `NOPERM ${denial}`;
  const isForbidden = script?.isReadOnly && (command.flags.write || command.flags.may_replicate);
  return isForbidden ? 'ERR Write commands are not allowed from read-only scripts.' : undefined;
}

/** A client is sent elsewhere before this node's state matters, but a script hears of that state first. */
function checkInCluster(
  state: ServerState,
  client: Client,
  command: Command,
  args: Args,
  script?: ScriptLimits,
): Refusal {
  return script
    ? (checkConditions(state, client, command, args, script) ?? checkSlots(state, client, command, args, script))
    : (checkSlots(state, client, command, args) ?? checkConditions(state, client, command, args));
}

/** Whether the request's keys are in one slot, and this node is the one to serve them. */
export function checkSlots(
  { cluster: { router, topology }, commands }: ServerState,
  client: Client,
  command: Command,
  args: Args,
  script?: ScriptLimits,
): Refusal {
  const { isAsking, isReplaying, readsFromReplicas } = client.caller ?? client;
  const { release } = commands;
  if (isReplaying || (command.name === 'sunsubscribe' && release.has('8.4'))) return undefined;
  const { transaction } = client;
  const requests = transaction !== undefined && command.name === 'exec' ? transaction.queue : [{ command, args }];
  const [slot, another] = slotsOf(requests);
  if (slot === undefined) return undefined;
  let obstacle: Obstacle | undefined;
  if (another !== undefined) {
    // Newer releases compare a client's slots before they look for an owner.
    const seeksOwner = topology !== undefined && (script !== undefined || !release.has('8.4'));
    obstacle = seeksOwner && topology.ownerOf(slot) === undefined ? 'unserved' : 'cross-slot';
  } else if (router !== undefined) {
    const isWrite = demandsOf(client, command, args).write;
    obstacle = router.obstacleTo({ slot, requests, command, isWrite, isAsking, readsFromReplicas });
  }
  if (obstacle !== undefined) {
    return script ? errorForScript(obstacle, command, release) : errorForClient(obstacle);
  }
  if (script?.slots === undefined) return undefined;
  if (script.slots.size === 0) script.slots.add(slot);
  return script.slots.has(slot) ? undefined : 'ERR Script attempted to access keys that do not hash to the same slot';
}

/** Whether the server can take the command now. A script's commands evict nothing, since no key may vanish under it. */
function checkConditions(
  state: ServerState,
  client: Client,
  command: Command,
  args: Args,
  script?: ScriptLimits,
): Refusal {
  const { conditions } = state;
  const { flags } = command;
  if (script) {
    const shortage = flags.denyoom ? refusalForShortage(state, args.count) : undefined;
    if (shortage !== undefined) return shortage;
    if (!flags.write || script.hasWritten) return undefined;
    const lacksMemory = flags.denyoom && conditions.isOutOfMemory && !script.allowsOom;
    return writeRefusal(state, client.caller ?? client) ?? (lacksMemory ? OUT_OF_MEMORY : undefined);
  }
  const demands = demandsOf(client, command, args);
  if (!conditions.isBusy) conditions.isOutOfMemory = !state.keyspace.makeRoom();
  if (conditions.isOutOfMemory && demands.denyoom) return OUT_OF_MEMORY;
  const takesMemory = demands.denyoom || (client.transaction !== undefined && !flags.not_queued);
  const shortage = takesMemory ? refusalForShortage(state, args.count) : undefined;
  if (shortage !== undefined) return shortage;
  if (conditions.diskError !== undefined && command.name === 'ping') return conditions.diskError;
  return (demands.write ? writeRefusal(state, client) : undefined) ?? checkModes(conditions, client, command, demands);
}

/** The modes, of the client or the server, in which only a few commands are allowed. */
function checkModes(conditions: Conditions, client: Client, { name, flags }: Command, demands: Demands): Refusal {
  if (client.inSubscribedMode && !flags.while_subscribed) return `ERR Can't execute '${name}': ${SUBSCRIBERS_ONLY}`;
  if (conditions.staleError !== undefined && !demands.stale) return conditions.staleError;
  if (conditions.isLoading && !runsWhileLoading(client, name, flags)) return LOADING;
  if (conditions.isBusy && !flags.allow_busy) return conditions.busyError;
  const usesData = flags.write || flags.readonly || flags.may_replicate;
  return usesData && (client.role === 'monitor' || client.role === 'replica') ? NO_KEYSPACE : undefined;
}

/** A transaction may have been queued before the load began. */
function runsWhileLoading({ transaction }: Client, name: string, flags: Command['flags']): boolean {
  if (transaction === undefined || name !== 'exec') return flags.loading;
  for (const { command } of transaction.queue) if (!command.flags.loading) return false;
  return true;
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
export function writeRefusal({ conditions }: Pick<ServerState, 'conditions'>, client: Client): Refusal {
  return client.isReplaying ? undefined : (conditions.diskError ?? conditions.replicationError);
}

/** EXEC demands whatever the commands in its queue do. */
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
