import type { Args } from '../../protocol/args';
import type { Reply } from '../../protocol/reply';
import type { Bytes } from '../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import { checkGlob, globMatches } from '../../support/glob';
import type { Collection, CollectionType } from '../../types/collection';
import type { Context } from '../framework/family';
import { GatheredItems } from './gathered-items';

const DEFAULT_COUNT = 10;
/** Looser than other integers: Redis lets a cursor have leading spaces, a sign and leading zeros. */
const CURSOR = /^[ \t-\r]*(?:\+?0*(\d{1,20})|-0+)$/;

/** Any unsigned 64-bit integer is a cursor. Those beyond 2^53, which no scan hands out, are rounded. */
export function parseCursor(args: Args): number {
  const match = CURSOR.exec(args.text());
  const cursor = BigInt(match?.[1] ?? 0);
  return match !== null && cursor < 2n ** 64n ? Number(cursor) : fail('ERR invalid cursor');
}

/** What follows the cursor. It is parsed apart, because a scan of a missing key answers without looking at it. */
export class ScanOptions {
  readonly count: number = DEFAULT_COUNT;
  /** SCAN only. In lower case, and not necessarily the name of any type. */
  readonly type: string | undefined;
  /** HSCAN only. */
  readonly noValues: boolean = false;
  private readonly pattern: string = '*';

  constructor(args: Args, command: 'scan' | 'hscan' | 'sscan' | 'zscan') {
    while (!args.done) {
      if (args.take('COUNT')) {
        this.count = args.integer();
        if (this.count < 1) fail(SYNTAX_ERROR);
      } else if (args.take('MATCH')) {
        this.pattern = checkGlob(args.text());
      } else if (command === 'scan' && args.take('TYPE')) {
        this.type = args.keyword().toLowerCase();
      } else if (args.take('NOVALUES')) {
        if (command !== 'hscan') fail('ERR NOVALUES option can only be used in HSCAN');
        this.noValues = true;
      } else {
        fail(SYNTAX_ERROR);
      }
    }
  }

  matches(name: Bytes | string): boolean {
    return this.pattern === '*' || globMatches(this.pattern, name.toString());
  }
}

/** Opens one page of a scan. The caller follows it with an array of what was found. */
export function beginPage(reply: Reply, nextCursor: number): void {
  reply.array(2);
  reply.bulk(String(nextCursor));
}

/** What one call of HSCAN, SSCAN or ZSCAN has found. */
type ScanPage = Pick<GatheredItems, 'add'>;

/** HSCAN, SSCAN and ZSCAN. `collect` adds what `options.matches` to the page, and returns the next cursor. */
export function replyWithScanPage<Type extends Collection>(
  context: Context,
  command: 'hscan' | 'sscan' | 'zscan',
  type: CollectionType<Type>,
  collect: (collection: Type, cursor: number, options: ScanOptions, page: ScanPage) => number,
): void {
  const { args, db, reply } = context;
  const key = args.next();
  const cursor = parseCursor(args);
  const collection = db.read(key, type);
  const page = new GatheredItems(context);
  beginPage(reply, collection === undefined ? 0 : collect(collection, cursor, new ScanOptions(args, command), page));
  reply.array(page.size);
  page.forEach((item) => void reply.bulk(item));
}
