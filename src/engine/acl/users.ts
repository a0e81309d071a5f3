import type { Config } from '../../config/config';
import { readLines } from '../../config/text-file';
import { encodeUtf8 } from '../../support/bytes';
import { describeSystemError, fail, messageOf } from '../../support/errors';
import type { CommandTable } from '../command-table';
import { RuleError, SEPARATOR, Selector, UNKNOWN_NAME } from './selector';
import { joinSelectors, User } from './user';

const DEFAULT_RULES = ['on', 'nopass', '~*', '&*', '+@all'];

/** A server's accounts. Each change is made whole or not at all. */
export class Users {
  readonly default: User;
  private readonly byName = new Map<string, User>();

  /** `changed` is called whenever someone may have lost a right. */
  constructor(
    private readonly config: Config,
    private readonly commands: CommandTable,
    private readonly changed: () => void,
  ) {
    this.default = this.adopt(this.create('default', DEFAULT_RULES));
    config.watch('requirepass', (password) => this.requirePassword(password));
  }

  /** In order of name. */
  get all(): User[] {
    return [...this.byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get(name: string): User | undefined {
    return this.byName.get(name);
  }

  /** Makes this the default user's only password. If it is empty, that user needs none. */
  requirePassword(password: string): void {
    this.default.apply('resetpass');
    this.default.apply(password === '' ? 'nopass' : `>${password}`);
  }

  /** Loads the users of the ACL file, or those in redis.conf. */
  loadConfigured(): void {
    const { users } = this.config.startup;
    if (this.config.get('aclfile') !== '') {
      if (users.length > 0)
        throw new Error('users may be defined in an ACL file or in the configuration, but not both');
      this.loadFile();
    }
    for (const { words, origin } of users) {
      try {
        this.adopt(this.define(words));
      } catch (error) {
        throw new Error(`${origin}: ${messageOf(error)}`);
      }
    }
  }

  /** ACL SETUSER. */
  edit(name: string, words: readonly string[]): void {
    if (SEPARATOR.test(name)) fail("ERR Usernames can't contain spaces or null characters");
    const draft = this.create(name, []);
    const current = this.byName.get(name);
    if (current !== undefined) draft.become(current);
    let rule: string | undefined;
    try {
      for (rule of joinSelectors(words)) draft.apply(rule);
    } catch (error) {
      if (!(error instanceof RuleError)) throw error;
      fail(`ERR ${rule === undefined ? '' : `Error in ACL SETUSER modifier '${rule}': `}${error.message}`);
    }
    this.adopt(draft);
    this.changed();
  }

  /** Returns how many there were. */
  delete(names: readonly string[]): number {
    if (names.includes('default')) fail("ERR The 'default' user cannot be removed");
    const { length } = names.filter((name) => this.byName.delete(name));
    this.changed();
    return length;
  }

  copyFrom(other: Users): void {
    for (const user of other.all) this.adopt(this.define(user.toString().split(' ').slice(1)));
  }

  /** Replaces everyone with the users of the ACL file, or throws an Error that lists its mistakes. */
  loadFile(): void {
    const path = this.config.get('aclfile');
    const loaded = new Map<string, User>();
    const mistakes: string[] = [];
    for (const [at, line] of readAclFile(path).entries()) {
      const [keyword, ...words] = line.split(/[\t ]+/).filter(Boolean);
      if (keyword === undefined || keyword.startsWith('#')) continue;
      try {
        if (keyword.toLowerCase() !== 'user' || words.length === 0) {
          throw new RuleError('should start with user keyword followed by the username');
        }
        if (loaded.has(words[0])) throw new RuleError(`Duplicate user '${words[0]}' found`);
        loaded.set(words[0], this.define(words));
      } catch (error) {
        mistakes.push(`${encodeUtf8(path)}:${at + 1}: ${messageOf(error)}. `);
      }
    }
    if (mistakes.length > 0) {
      const warning = 'WARNING: ACL errors detected, no change to the previously active ACL rules was performed';
      throw new Error(mistakes.join('') + warning);
    }
    if (!loaded.has('default')) loaded.set('default', this.createDefault());
    for (const name of this.byName.keys()) if (!loaded.has(name)) this.byName.delete(name);
    for (const user of loaded.values()) this.adopt(user);
    this.changed();
  }

  /** Redis drops `requirepass` here, which would open the server to all. */
  private createDefault(): User {
    const password = this.config.get('requirepass');
    return this.create('default', password === '' ? DEFAULT_RULES : [...DEFAULT_RULES, `>${password}`]);
  }

  /** From a line of a file, after its `user`. */
  private define([name, ...words]: readonly string[]): User {
    if (name === undefined || SEPARATOR.test(name)) throw new RuleError('a user needs a name with no spaces in it');
    return this.create(name, joinSelectors(words));
  }

  private create(name: string, rules: readonly string[]): User {
    const user = new User(
      name,
      () => new Selector(this.commands, this.config.get('acl-pubsub-default') === 'allchannels'),
    );
    for (const rule of rules) {
      try {
        user.apply(rule);
      } catch (error) {
        const isMisnamed = messageOf(error) === UNKNOWN_NAME;
        throw isMisnamed ? new RuleError(`Error in applying operation '${rule}': ${UNKNOWN_NAME}`) : error;
      }
    }
    return user;
  }

  private adopt(user: User): User {
    const adopted = this.byName.get(user.name)?.become(user) ?? user;
    this.byName.set(user.name, adopted);
    return adopted;
  }
}

function readAclFile(path: string): string[] {
  try {
    return readLines(path);
  } catch (error) {
    throw new Error(`Error loading ACLs, opening file '${encodeUtf8(path)}': ${describeSystemError(error)}`);
  }
}
