import type { Context } from '../../../commands/framework/family';
import { Bytes } from '../../../support/bytes';
import { fail, SYNTAX_ERROR } from '../../../support/errors';
import type { JsonDocument, Location } from '../document/document';
import { JsonReader } from '../document/reader';
import { parsePath } from '../path/parse';
import { type Path, splitLast } from '../path/syntax';
import { parseJson } from '../text/parser';
import { FLOAT_TYPES, type FloatType, roundArrays } from '../text/precision';
import { kindOf } from '../text/scan';
import { JSON_DOCUMENT } from '../type';
import { outermost } from './locations';
import { editDocument, LEGACY_ROOT, locationsOf, matchesOf, nextText, tooFewOrMany } from './shared';

type Condition = 'NX' | 'XX' | undefined;

/** Where a value is to go: over the values at some locations, or into a new member. */
interface Plan {
  readonly locations: readonly Location[];
  readonly isNew: boolean;
}

const AT_ROOT: Plan = { locations: [[]], isNew: false };
const NOWHERE: Plan = { locations: [], isNew: false };

export function set(context: Context): void {
  const { args, journal, release } = context;
  const key = args.next();
  const path = nextText(args);
  const word = args.next();
  let condition: Condition;
  let floatType: FloatType | undefined;
  while (!args.done) {
    if (args.take('FORMAT')) readInputFormat(context);
    else if (release.has('8.8') && args.take('FPHA')) floatType = readFloatType(context);
    else condition = condition === undefined ? args.oneOf(['NX', 'XX']) : fail(SYNTAX_ERROR);
  }
  const existing = editDocument(context, key);
  const value = floatType === undefined ? parseJson(word) : roundArrays(parseJson(word), floatType);
  const document = existing ?? context.environment.create(JSON_DOCUMENT);
  const plan = planFor(document, path, condition);
  checkRoom(document, plan, value);
  const isChanged = carryOut(document, plan, value);
  // A replica may not know FPHA, so it gets the numbers as they were rounded.
  if (isChanged && floatType !== undefined) journal.record('JSON.SET', key, path, value, condition ? [condition] : []);
  finish(context, key, document, isChanged, 'json.set');
}

export function mset(context: Context): void {
  const { args, db, environment, reply } = context;
  if (args.remaining % 3 !== 0) tooFewOrMany(args);
  const open = (key: Bytes): JsonDocument => editDocument(context, key) ?? environment.create(JSON_DOCUMENT);
  // As in Redis, every path is followed before anything changes, and a place that has since gone is skipped.
  const writes: { key: Bytes; plan: Plan; value: Bytes }[] = [];
  while (!args.done) {
    const key = args.next();
    const document = open(key);
    const path = nextText(args);
    const plan = planFor(document, path, undefined);
    const value = parseJson(args.next());
    checkRoom(document, plan, value);
    writes.push({ key, plan, value });
  }
  for (const { key, plan, value } of writes) {
    const document = open(key);
    if (carryOut(document, plan, value)) db.commit(key, document, 'json.mset');
  }
  reply.ok();
}

export function merge(context: Context): void {
  const { args, environment } = context;
  const key = args.next();
  const path = nextText(args);
  const word = args.next();
  while (args.take('FORMAT')) readInputFormat(context);
  args.end();
  const document = editDocument(context, key) ?? environment.create(JSON_DOCUMENT);
  const patch = parseJson(word);
  const plan = planFor(document, path, undefined, (locations) => locations);
  checkRoom(document, plan, patch);
  // Where there was no value, Redis stores the patch as it is, nulls and all.
  let isChanged = plan.locations.length > 0;
  if (plan.isNew || document.size === 0) isChanged = carryOut(document, plan, patch);
  else for (const location of plan.locations) if (document.find(location)) applyPatch(document, location, patch);
  finish(context, key, document, isChanged, 'json.merge');
}

/** RFC 7396. */
function applyPatch(document: JsonDocument, location: Location, patch: Bytes): void {
  if (kindOf(patch) !== 'object') {
    document.replace(location, patch);
    return;
  }
  if (document.reader.kind(document.find(location) as Bytes) !== 'object') document.replace(location, Bytes.of('{}'));
  for (const [name, value] of new JsonReader().members(patch)) {
    const member = [...location, name];
    const exists = document.find(member) !== undefined;
    if (kindOf(value) === 'null') {
      if (exists) document.removeMember(location, name);
    } else {
      if (!exists) document.addMember(location, name, Bytes.of('null'));
      applyPatch(document, member, value);
    }
  }
}

function planFor(document: JsonDocument, text: string, condition: Condition, order = outermost): Plan {
  const isRoot = text === '$' || text === LEGACY_ROOT;
  let plan: Plan;
  if (document.size === 0) {
    if (condition !== 'XX' && !isRoot) fail('ERR new objects must be created at the root');
    plan = condition === 'XX' ? NOWHERE : AT_ROOT;
  } else if (isRoot) {
    plan = condition === 'NX' ? NOWHERE : AT_ROOT;
  } else {
    const path = parsePath(text);
    const matches = locationsOf(document, path);
    if (condition !== 'NX' && matches.length > 0) plan = { locations: order(matches), isNew: false };
    else plan = condition === 'XX' ? NOWHERE : planToAdd(document, path, matches.length > 0);
  }
  return plan;
}

function checkRoom(document: JsonDocument, { locations }: Plan, value: Bytes): void {
  const depths = locations.map(({ length }) => length);
  document.checkRoom([value], depths);
}

function planToAdd(document: JsonDocument, path: Path, exists: boolean): Plan {
  const { parent, key } = splitLast(path) ?? fail('Err wrong static path');
  if (exists) return NOWHERE;
  if (typeof key === 'number') fail('ERR array index out of range');
  // Whether the parent is an object is asked later, since an earlier write of the same JSON.MSET may make it one.
  return { locations: matchesOf(document, parent).map((match) => [...document.locationOf(match), key]), isNew: true };
}

/** Says whether anything changed. */
function carryOut(document: JsonDocument, { locations, isNew }: Plan, value: Bytes): boolean {
  let isChanged = false;
  for (const location of locations) {
    if (isNew) {
      const parent = location.slice(0, -1);
      const object = document.find(parent);
      if (!object || document.reader.kind(object) !== 'object' || document.find(location)) continue;
      document.addMember(parent, location.at(-1) as string, value);
    } else {
      if (location.length > 0 && !document.find(location)) continue;
      document.replace(location, value);
    }
    isChanged = true;
  }
  return isChanged;
}

function finish(
  { db, reply }: Context,
  key: Bytes,
  document: JsonDocument,
  isChanged: boolean,
  event: 'json.set' | 'json.merge',
): void {
  if (isChanged) {
    db.commit(key, document, event);
    reply.ok();
  } else {
    reply.null();
  }
}

/** Both of the formats that we take mean JSON text. */
function readInputFormat({ args }: Context): void {
  if (args.done) tooFewOrMany(args);
  if (args.take('BSON')) fail('ERR FORMAT BSON is not supported');
  args.oneOf(['JSON', 'STRING'], 'ERR wrong format');
}

function readFloatType({ args }: Context): FloatType {
  if (args.done) tooFewOrMany(args);
  return args.oneOf(Object.keys(FLOAT_TYPES) as FloatType[], 'ERR invalid FPHA type');
}
