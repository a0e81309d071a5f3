import type { Context } from '../../../commands/framework/family';
import { Bytes } from '../../../support/bytes';
import { fail } from '../../../support/errors';
import type { JsonDocument, Location } from '../document/document';
import type { JsonReader } from '../document/reader';
import { parsePath } from '../path/parse';
import { outermost } from './locations';
import { editDocument, locationsOf, matchesOf, NO_KEY, optionalPath } from './shared';

export function del(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const path = optionalPath(args);
  const document = editDocument(context, key);
  if (document === undefined) {
    reply.integer(0);
    return;
  }
  const locations = outermost(locationsOf(document, parsePath(path)));
  if (locations[0]?.length === 0) {
    reply.flag(db.delete(key, 'json.del'));
    return;
  }
  let removed = 0;
  for (const location of locations) if (remove(document, location)) removed++;
  if (removed > 0) {
    // As in Redis, a key goes with the last element or member of its root.
    const isEmpty = document.reader.length(document.root) === 0;
    db.commit(key, document, isEmpty ? undefined : 'json.del');
    if (isEmpty) db.delete(key, 'json.del');
  }
  reply.integer(removed);
}

function remove(document: JsonDocument, location: Location): boolean {
  if (document.find(location) === undefined) return false;
  const key = location[location.length - 1];
  if (typeof key === 'string') document.removeMember(location.slice(0, -1), key);
  else document.removeElements(location.slice(0, -1), key, key + 1);
  return true;
}

export function clear(context: Context): void {
  const { args, db, reply } = context;
  const key = args.next();
  const path = optionalPath(args);
  const document = editDocument(context, key) ?? fail(NO_KEY);
  const { reader } = document;
  const matches = matchesOf(document, parsePath(path)).filter(({ node }) => canBeCleared(reader, node));
  const locations = outermost(matches.map((match) => document.locationOf(match)));
  for (const location of locations) {
    const kind = document.reader.kind(document.find(location) as Bytes);
    document.replace(location, Bytes.of(kind === 'object' ? '{}' : kind === 'array' ? '[]' : '0'));
  }
  if (locations.length > 0) db.commit(key, document, 'json.clear');
  reply.integer(locations.length);
}

function canBeCleared(reader: JsonReader, node: Bytes): boolean {
  const kind = reader.kind(node);
  if (kind === 'integer' || kind === 'number') return reader.number(node) !== 0;
  return (kind === 'array' || kind === 'object') && reader.length(node) > 0;
}
