import { createHash, timingSafeEqual } from 'node:crypto';
import type { Config } from '../config/config';
import type { Client } from './client';

/** Who may use the server. There is one user, `default`, whose password is `requirepass`. */
export class Access {
  private passwordHash: Buffer | undefined = undefined;

  constructor(config: Config) {
    config.watch('requirepass', (password) => {
      this.passwordHash = password === '' ? undefined : hash(password);
    });
  }

  get requiresPassword(): boolean {
    return this.passwordHash !== undefined;
  }

  needsAuthentication(client: Client): boolean {
    return !client.authenticated && this.requiresPassword;
  }

  authenticate(client: Client, username: string, password: string): boolean {
    if (username !== 'default') return false;
    // Hashes have one length, so the time taken says nothing about the password's.
    if (this.passwordHash !== undefined && !timingSafeEqual(this.passwordHash, hash(password))) return false;
    client.authenticated = true;
    return true;
  }
}

function hash(password: string): Buffer {
  return createHash('sha256').update(password, 'latin1').digest();
}
