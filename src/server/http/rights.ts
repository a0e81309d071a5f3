import { timingSafeEqual } from 'node:crypto';
import type { User } from '../../engine/acl/user';
import type { Client } from '../../engine/client';
import type { Command } from '../../engine/command';
import type { Engine } from '../../engine/engine';
import { Refusal } from './refusal';

/** What the read-only token may run, besides the commands that read keys. */
const HARMLESS = /^(ping|echo|time|info|select|multi|exec|[ps]?subscribe|pubsub\|.*)$/;

/** What a token lets a request do. */
export interface Rights {
  readonly user: User;
  readonly restriction: Client['restriction'];
}

/** Tells what an offered token is good for, by the settings as they stand. */
export class Tokens {
  private full = Buffer.alloc(0);
  private readOnly = Buffer.alloc(0);

  constructor(
    private readonly engine: Pick<Engine, 'access' | 'config'>,
    fullToken: () => string,
  ) {
    engine.config.watch('http-token', () => {
      this.full = Buffer.from(fullToken(), 'latin1');
    });
    engine.config.watch('http-readonly-token', (token) => {
      this.readOnly = Buffer.from(token, 'latin1');
    });
  }

  rightsOf(offered: Buffer | undefined): Rights {
    const { access, config } = this.engine;
    const isReadOnly = offered !== undefined && matches(offered, this.readOnly);
    const isFull = offered !== undefined && matches(offered, this.full);
    if (!isReadOnly && !isFull) throw new Refusal(401, 'WRONGPASS invalid or missing auth token');
    const user = access.users.get(config.get('http-user'));
    if (!user?.isEnabled) throw new Refusal(401, 'WRONGPASS the user that http-user names is missing or disabled');
    return { user, restriction: isReadOnly ? onlyReads : undefined };
  }
}

/** It takes as long whatever is offered. An empty token is one that isn't set. */
function matches(offered: Buffer, token: Buffer): boolean {
  const isSameLength = offered.length === token.length;
  return timingSafeEqual(isSameLength ? offered : token, token) && isSameLength && token.length > 0;
}

function onlyReads({ name, flags }: Command): string | undefined {
  if ((flags.readonly && !flags.admin) || HARMLESS.test(name)) return undefined;
  return `The read-only token has no permissions to run the '${name}' command`;
}
