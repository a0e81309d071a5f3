import type { Config } from '../config/config';
import type { Keyspace } from '../keyspace/keyspace';
import type { Args } from '../protocol/args';
import { excerpt, NOT_IN_TRANSACTION, wrongArity } from '../support/errors';
import type { Access } from './access';
import type { Client } from './client';
import type { Command, Demands } from './command';
import type { CommandTable } from './command-table';
import type { Conditions } from './conditions';

export const OUT_OF_MEMORY = "OOM command not allowed when used memory > 'maxmemory'.";

const DEBUG_DISABLED =
  'ERR DEBUG command not allowed. If the enable-debug-command option is set to "local", you can run it from a local ' +
  'connection, otherwise you need to set this option in the configuration file, and then restart the server.';

const SUBSCRIBERS_ONLY = 'only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE / PING / QUIT / RESET are allowed in this context';

/** How much of a request an error may repeat. */
const ECHO_LIMIT = 128;

/** The parts of the engine that the checks consult. */
interface ServerState {
  readonly config: Config;
  readonly access: Access;
  readonly keyspace: Keyspace;
  readonly conditions: Conditions;
}

export function unknownCommandError(commands: CommandTable, { words, count }: Args): string {
  const name = excerpt(words[0], ECHO_LIMIT);
  if (commands.find(name)?.subcommands.length) {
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
  const { conditions } = state;
  const demands = demandsOf(client, command, args);
  if (!conditions.isBusy) conditions.isOutOfMemory = !state.keyspace.makeRoom();
  if (conditions.isOutOfMemory && demands.denyoom) return OUT_OF_MEMORY;
  if (conditions.diskError !== undefined && command.name === 'ping') return conditions.diskError;
  const writeError = demands.write ? writeRefusal(state, client) : undefined;
  if (writeError !== undefined) return writeError;
  if (client.inSubscribedMode && !flags.while_subscribed)
    return `ERR Can't execute '${command.name}': ${SUBSCRIBERS_ONLY}`;
  return flags.allow_busy ? undefined : conditions.busyError;
}

/** Why a client may not write now, if there is a reason. */
export function writeRefusal({ conditions }: ServerState, _client: Client): string | undefined {
  return conditions.diskError;
}

/** EXEC answers for everything it is about to run. */
export function demandsOf({ context, transaction }: Client, command: Command, args: Args): Demands {
  if (transaction === undefined || command.name !== 'exec') return command.demandsOf(context, args);
  const all = transaction.queue.map((queued) => queued.command.demandsOf(context, queued.args));
  return {
    write: all.some(({ write }) => write),
    denyoom: all.some(({ denyoom }) => denyoom),
    may_replicate: all.some(({ may_replicate }) => may_replicate),
    stale: all.every(({ stale }) => stale),
  };
}
