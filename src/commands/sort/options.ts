import type { KeyPosition } from '../../engine/key-specs';
import type { Args } from '../../protocol/args';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { Pattern } from './pattern';

/** What follows SORT's key. */
export class SortOptions {
  readonly by: Pattern | undefined;
  /** Any BY without a star turns sorting off. */
  readonly unsorted: boolean = false;
  readonly alpha: boolean = false;
  readonly descending: boolean = false;
  readonly offset: number = 0;
  readonly count: number = Number.POSITIVE_INFINITY;
  readonly gets: Pattern[] = [];
  readonly destination: Bytes | undefined;

  /** `vet` may refuse a pattern, since the keys that it leads to are named nowhere in the request. */
  constructor(args: Args, command: 'sort' | 'sort_ro', vet: (option: 'BY' | 'GET', pattern: string) => void) {
    while (!args.done) {
      if (args.take('ASC')) {
        this.descending = false;
      } else if (args.take('DESC')) {
        this.descending = true;
      } else if (args.take('ALPHA')) {
        this.alpha = true;
      } else if (args.remaining > 2 && args.take('LIMIT')) {
        this.offset = Math.max(0, args.integer());
        const count = args.integer();
        this.count = count < 0 ? Number.POSITIVE_INFINITY : count;
      } else if (args.take('BY')) {
        this.by = new Pattern(args.text());
        this.unsorted ||= !this.by.hasStar;
        if (this.by.hasStar) vet('BY', args.previous.toString());
      } else if (args.take('GET')) {
        this.gets.push(new Pattern(args.text()));
        vet('GET', args.previous.toString());
      } else if (command === 'sort' && args.take('STORE')) {
        this.destination = args.next();
      } else {
        fail(SYNTAX_ERROR);
      }
    }
  }
}

/** The key to sort and the last STORE's. It must cope with any request, so it can't use the parser above. */
export function findSortKeys({ words, count }: Args): KeyPosition[] {
  const positions = [{ index: 1, flags: ['RO', 'access'] }];
  for (let at = 2; at < count - 1; at++) {
    if (words[at].is('LIMIT')) at += 2;
    else if (words[at].is('BY') || words[at].is('GET')) at++;
    else if (words[at].is('STORE')) positions[1] = { index: ++at, flags: ['OW', 'update'] };
  }
  return positions;
}
