import type { Context } from '../../../commands/framework/family';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { JsonDocument, Location } from '../document/document';
import { parsePath } from '../path/parse';
import type { Kind } from '../path/tree';
import { outermost } from './locations';
import { editDocument, matchesOf, NO_KEY, optionalPath } from './shared';

const CLEARED: Readonly<Partial<Record<Kind, string>>> = { object: '{}', array: '[]', integer: '0', number: '0' };

export function del(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const path = optionalPath(args);
  const document = editDocument(context, key);
  if (document === undefined) {
    reply.integer(0);
    return;
  }
  let removed = 0;
  for (const location of outermost(matchesOf(document, parsePath(path)))) if (remove(document, location)) removed++;
  if (removed > 0) {
    // As in Redis, a key goes with the last element or member of its root.
    if (document.size > 0 && document.reader.length(document.root) === 0) document.removeRoot();
    db.commit(key, document, 'json.del');
  }
  reply.integer(removed);
}

function remove(document: JsonDocument, location: Location): boolean {
  if (document.find(location) === undefined) return false;
  const key = location.at(-1);
  if (key === undefined) document.removeRoot();
  else if (typeof key === 'string') document.removeMember(location.slice(0, -1), key);
  else document.removeElements(location.slice(0, -1), key, key + 1);
  return true;
}

export function clear(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const path = optionalPath(args);
  const document = editDocument(context, key) ?? fail(NO_KEY);
  let cleared = 0;
  for (const location of outermost(matchesOf(document, parsePath(path)))) {
    const { reader } = document;
    const node = document.find(location) as Bytes;
    const kind = reader.kind(node);
    const empty = CLEARED[kind];
    if (empty === undefined || (empty === '0' ? reader.number(node) : reader.length(node)) === 0) continue;
    document.replace(location, Bytes.of(empty));
    cleared++;
  }
  if (cleared > 0) db.commit(key, document, 'json.clear');
  reply.integer(cleared);
}
