import type { Protocol } from '../wire/connection';
import { type Frame, textOf } from '../wire/frame';
import { formatCommand } from './quoting';
import { formatReply, inPairs } from './reply';

/** How far two correct replies may differ. Each field is a directive in case files and an option in generators. */
export interface Leeway {
  /** The items may come in any order. */
  unordered?: boolean;
  /** The items are pairs, flat or nested, which may come in any order. */
  pairs?: boolean;
  /** Only the nesting and the wire types count. */
  shape?: boolean;
  /** Only the outermost wire type counts. */
  type?: boolean;
  /** Only the shape counts of what follows these comma-separated field names, at any depth. */
  mask?: string;
  /** Only the parts of a string that match this regular expression count. */
  match?: string;
  /** The rules above apply to the item at this index, not to the whole reply. */
  at?: number;
  /** Integers larger than this may be off by this much. */
  within?: number;
}

/** Returns false if the directive isn't one of Leeway's. */
export function applyDirective(leeway: Leeway, directive: string): boolean {
  const [, name, value] = /^(\w+)(?:=(.+))?$/s.exec(directive) ?? [];
  if (!value && (name === 'unordered' || name === 'pairs' || name === 'shape' || name === 'type')) leeway[name] = true;
  else if (value && (name === 'mask' || name === 'match')) leeway[name] = value;
  else if (/^\d+$/.test(value) && (name === 'at' || name === 'within')) leeway[name] = Number(value);
  else return false;
  return true;
}

export function formatDirectives(leeway: Leeway): string {
  return Object.entries(leeway)
    .map(([name, value]) => (value === true ? ` @${name}` : ` @${name}=${formatCommand([String(value)])}`))
    .join('');
}

/** The reply as text, without what the leeway lets vary. An error is always kept whole, unless `match` trims it. */
export function describeReply(frame: Frame, leeway: Leeway, protocol: Protocol): string {
  const { at } = leeway;
  if (at === undefined) return formatReply(normalize(frame, leeway), protocol);
  return formatReply(
    mapItems(frame, (item, index) => (index === at ? normalize(item, leeway) : item)),
    protocol,
  );
}

/** Compares two results of `describeReply`. */
export function agree(expected: string, actual: string, { within }: Leeway): boolean {
  if (expected === actual) return true;
  if (within === undefined) return false;
  const [left, right] = [expected, actual].map((text) => text.match(/"(?:[^"\\]|\\.)*"|[#\w.-]+|./g) ?? []);
  const near = (a: number, b: number): boolean => Math.min(a, b) > within && Math.abs(a - b) <= within;
  return (
    left.length === right.length &&
    left.every((token, i) => token === right[i] || near(Number(token), Number(right[i])))
  );
}

function normalize(frame: Frame, leeway: Leeway): Frame {
  if (leeway.match && 'text' in frame) {
    const format = frame.type === 'verbatim' ? frame.text.slice(0, 'txt:'.length) : '';
    const matches = frame.text.slice(format.length).match(new RegExp(leeway.match, 'gm')) ?? [];
    return { ...frame, text: format + matches.join(' ') };
  }
  if (leeway.type && 'items' in frame) return { ...frame, items: [{ type: 'bulk', text: '?' }] };
  if (leeway.type || leeway.shape) return shapeOf(frame);
  const masked = leeway.mask ? maskFields(frame, leeway.mask.split(',')) : frame;
  if (!('items' in masked) || !(leeway.unordered || leeway.pairs)) return masked;
  const isFlatPairs = masked.type === 'map' || (leeway.pairs && masked.items.some((item) => !('items' in item)));
  const groups = isFlatPairs ? inPairs(masked.items) : masked.items.map((item) => [item]);
  const keyed = groups.map((group) => ({ group, key: JSON.stringify(group) }));
  keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
  return { ...masked, items: keyed.flatMap(({ group }) => group) };
}

function shapeOf(frame: Frame): Frame {
  return 'text' in frame && frame.type !== 'error' ? { ...frame, text: '?' } : mapItems(frame, shapeOf);
}

function maskFields(frame: Frame, names: string[]): Frame {
  return mapItems(frame, (item, index, items) =>
    index % 2 === 1 && names.includes(textOf(items[index - 1])) ? shapeOf(item) : maskFields(item, names),
  );
}

function mapItems(frame: Frame, change: (item: Frame, index: number, items: Frame[]) => Frame): Frame {
  return 'items' in frame ? { ...frame, items: frame.items.map(change) } : frame;
}
