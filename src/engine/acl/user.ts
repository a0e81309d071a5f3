import { createHash, timingSafeEqual } from 'node:crypto';
import type { Args } from '../../protocol/args';
import type { Command } from '../command';
import { type Denial, RuleError, type Selector } from './selector';

const SEVERITY = { command: 0, key: 1, channel: 2 };

/** An account: how to log in to it, and what it may do. */
export class User {
  isEnabled = false;
  needsNoPassword = false;
  /** SHA-256, in hexadecimal. */
  passwords = new Set<string>();
  /** The first holds the user's plain rules. Each of the others was given in parentheses. */
  selectors: Selector[];
  /** Lets dispatch skip the checks. */
  isUnrestricted = false;
  /** It is listed but has no effect, since every payload is checked in full anyway. */
  private payloadFlag = 'sanitize-payload';

  constructor(
    readonly name: string,
    private readonly createSelector: () => Selector,
  ) {
    this.selectors = [createSelector()];
  }

  get flags(): string[] {
    return [this.isEnabled ? 'on' : 'off', ...(this.needsNoPassword ? ['nopass'] : []), this.payloadFlag];
  }

  /** Its line in ACL LIST and in files. */
  toString(): string {
    const [own, ...others] = this.selectors;
    const passwords = [...this.passwords].map((hash) => `#${hash}`);
    return ['user', this.name, ...this.flags, ...passwords, own, ...others.map((other) => `(${other})`)].join(' ');
  }

  /** Takes another's rights in place, since clients hold on to their user. */
  become(other: User): this {
    const selectors = other.selectors.map((selector) => selector.clone());
    return Object.assign(this, other, { selectors, passwords: new Set(other.passwords) });
  }

  /** The time taken depends on neither the password nor which of the user's it is. */
  accepts(password: string): boolean {
    const offered = Buffer.from(hashOf(password));
    const matches = [...this.passwords].filter((hash) => timingSafeEqual(Buffer.from(hash), offered));
    return this.isEnabled && (this.needsNoPassword || matches.length > 0);
  }

  /** If no selector allows it, gives the denial of the one that came closest. */
  check(command: Command, args: Args): Denial | undefined {
    let closest: Denial | undefined;
    for (const selector of this.selectors) {
      const denial = selector.check(command, args);
      if (denial === undefined) return undefined;
      const lead = closest && (SEVERITY[denial.reason] - SEVERITY[closest.reason] || denial.index - closest.index);
      if (lead === undefined || lead > 0) closest = denial;
    }
    return closest;
  }

  apply(rule: string): void {
    const keyword = rule.toLowerCase();
    if (keyword === 'on' || keyword === 'off') this.isEnabled = keyword === 'on';
    else if (keyword === 'sanitize-payload' || keyword === 'skip-sanitize-payload') this.payloadFlag = keyword;
    else if (keyword === 'nopass' || keyword === 'resetpass') this.clearPasswords(keyword === 'nopass');
    else if (keyword === 'clearselectors') this.selectors.length = 1;
    else if (keyword === 'reset') this.become(new User(this.name, this.createSelector));
    else if (/^[><#!]/.test(rule)) this.editPasswords(rule[0], rule.slice(1));
    else if (/^\(.*\)$/s.test(rule) && this.selectors[0].hasFineRules) this.addSelector(rule.slice(1, -1));
    else if (rule !== '') this.selectors[0].apply(rule);
    this.isUnrestricted = this.selectors[0].isUnrestricted;
  }

  private clearPasswords(needsNoPassword: boolean): void {
    this.passwords.clear();
    this.needsNoPassword = needsNoPassword;
  }

  private editPasswords(sign: string, text: string): void {
    const hash = sign === '>' || sign === '<' ? hashOf(text) : text;
    if (!/^[\da-f]{64}$/.test(hash)) {
      throw new RuleError(
        'The password hash must be exactly 64 characters and contain only lowercase hexadecimal characters',
      );
    }
    if (sign === '>' || sign === '#') {
      this.passwords.add(hash);
      this.needsNoPassword = false;
    } else if (!this.passwords.delete(hash)) {
      throw new RuleError('The password you are trying to remove from the user does not exist');
    }
  }

  private addSelector(rules: string): void {
    const selector = this.createSelector();
    for (const rule of rules.split(/[\t\n\v\f\r ]+/)) if (rule !== '') selector.apply(rule);
    this.selectors.push(selector);
  }
}

/** Makes one rule of each selector that came as several words. */
export function joinSelectors(words: readonly string[]): string[] {
  const rules: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const first = at;
    while (words[first].startsWith('(') && !words[at].endsWith(')')) {
      if (++at === words.length)
        throw new RuleError(`Unmatched parenthesis in acl selector starting at '${words[first]}'.`);
    }
    rules.push(words.slice(first, at + 1).join(' '));
  }
  return rules;
}

function hashOf(password: string): string {
  return createHash('sha256').update(password, 'latin1').digest('hex');
}
