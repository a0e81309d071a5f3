import type { Release } from '../../support/release';
import type { Context } from '../framework/family';

/** Whether an option may be used. A log or a primary's stream is obeyed whatever release the server is pinned to. */
export function accepts({ release, client }: Context, since: string): boolean {
  return release.has(since) || client.isReplaying;
}

/** Whether a group's lag allows for entries trimmed before it read them. 7.2.11 came after 7.4.1, and has the fix. */
export function mindsTrims(release: Release): boolean {
  return release.has('8.0') || (release.has('7.2') && !release.has('7.4'));
}
