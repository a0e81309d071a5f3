import type { Config } from '../../config/config';
import type { Args } from '../../protocol/args';
import type { Client } from '../client';
import type { Command } from '../command';
import type { CommandTable } from '../command-table';
import { type ClientSurroundings, describeClient } from '../describe-client';
import { fillRequest, type Leases } from '../leases';
import type { Stats } from '../stats';
import { DenialLog, type DeniedAttempt } from './denial-log';
import type { Denial } from './selector';
import type { User } from './user';
import { Users } from './users';

interface AccessHost extends ClientSurroundings {
  readonly config: Config;
  readonly commands: CommandTable;
  readonly clients: { values(): Iterable<Client> };
  readonly leases: Leases;
  readonly stats: Stats;
}

/** Who may use the server, and for what. A client with no user is the server's own, and may do anything. */
export class Access {
  readonly users: Users;
  readonly log: DenialLog;

  constructor(private readonly engine: AccessHost) {
    this.users = new Users(engine.config, engine.commands, () => this.enforceChangedRules());
    this.log = new DenialLog(engine.config, engine.clock);
  }

  /** Whether anyone may be the default user without logging in. */
  get isOpen(): boolean {
    return this.users.default.needsNoPassword && this.users.default.isEnabled;
  }

  needsAuthentication(client: Client): boolean {
    return !client.authenticated && !this.isOpen;
  }

  /** Makes a client the default user again, as when it connected. */
  logOut(client: Client): void {
    client.user = this.users.default;
    client.authenticated = this.isOpen;
  }

  authenticate(client: Client, username: string, password: string): boolean {
    const user = this.users.get(username);
    // A name that doesn't exist takes as long to refuse as a wrong password.
    if (!(user ?? this.users.default).accepts(password) || user === undefined) {
      this.record(client, { reason: 'auth', object: client.args.words[0].toString(), username });
      return false;
    }
    client.user = user;
    client.authenticated = true;
    return true;
  }

  /** Gives the reason, if the client's user may not run the command, and adds it to ACL LOG. */
  check(client: Client, command: Command, args: Args): Denial | undefined {
    const { user } = client.caller ?? client;
    if (user === undefined || user.isUnrestricted) return undefined;
    const denial = user.check(command, args);
    if (denial === undefined) return undefined;
    const object = denial.reason === 'command' ? command.shownName : args.words[denial.index].toString();
    this.record(client, { reason: denial.reason, object, username: user.name });
    return denial;
  }

  /** Like `check`, but gives the error's text, which doesn't name the key or the channel. */
  refusal(client: Client, command: Command, args: Args): string | undefined {
    const denial = this.check(client, command, args);
    const { user, restriction } = client.caller ?? client;
    if (denial === undefined || user === undefined) return restriction?.(command);
    return denial.reason === 'command'
      ? explain(denial, user, command, args)
      : `No permissions to access a ${denial.reason}`;
  }

  /** For a command that reads keys it doesn't name. */
  readsAllKeys(client: Client): boolean {
    const { command, args } = client;
    const { user } = client.caller ?? client;
    if (command === undefined) return false;
    return user?.selectors.some((selector) => selector.readsAllKeys && !selector.check(command, args)) ?? true;
  }

  /** For a command that finds its keys as it runs. As in Redis, any selector will do. */
  readsKey(client: Client, key: string): boolean {
    const { user } = client.caller ?? client;
    return user?.selectors.some((selector) => selector.readsKey(key)) ?? true;
  }

  /** For a command that may show any key with this prefix. */
  readsKeysUnder(client: Client, prefix: string): boolean {
    const { user } = client.caller ?? client;
    return user?.selectors.some((selector) => selector.readsKeysUnder(prefix)) ?? true;
  }

  private record(client: Client, attempt: Omit<DeniedAttempt, 'context'>): void {
    const context = client.caller ? 'lua' : client.transaction ? 'multi' : 'toplevel';
    this.engine.stats.denials[attempt.reason]++;
    this.log.add({ ...attempt, context }, describeClient(this.engine, client.caller ?? client).trimEnd());
  }

  /** Hangs up on those whose user is gone, or who listen to a channel that is now forbidden, and ends forbidden leases. */
  private enforceChangedRules(): void {
    const { clients, commands, leases, pubSub } = this.engine;
    for (const client of clients.values()) {
      const { user } = client;
      if (user === undefined) continue;
      leases.revoke(client, (key) => user.check(...fillRequest(commands, key)) === undefined);
      const keepsChannels = [pubSub.channels, pubSub.shardChannels, pubSub.patterns].every((kind) =>
        kind
          .namesOf(client)
          .every((name) => user.selectors.some((each) => each.allowsChannel(name, kind === pubSub.patterns))),
      );
      if (this.users.get(user.name) !== user || !keepsChannels) client.hangUp();
    }
  }
}

export function explain({ reason, index }: Denial, user: User, command: Command, args: Args): string {
  const action = reason === 'command' ? `run the '${command.shownName}'` : `access the '${args.words[index]}'`;
  return `User ${user.name} has no permissions to ${action} ${reason}`;
}
