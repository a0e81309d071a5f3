import type { Context } from '../../../commands/framework/family';
import type { Bytes } from '../../../support/bytes';
import { CommandError, fail } from '../../../support/errors';
import type { JsonDocument } from '../document/document';
import { parsePath } from '../path/parse';
import type { Path } from '../path/syntax';
import { type Layout, layOut } from '../text/layout';
import { quote } from '../text/scalars';
import { CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, OPEN_ARRAY, OPEN_OBJECT } from '../text/scan';
import { TextBuffer } from '../text/text-buffer';
import { type Expansion, FORMAT_NEEDS_RESP3, readFormat, replyExpanded } from './replies';
import { isLegacy, isText, LEGACY_ROOT, matchesOf, NO_PATH, nextText, readDocument, tooFewOrMany } from './shared';

const LAYOUT_OPTIONS = { INDENT: 'indent', NEWLINE: 'newline', SPACE: 'space' } as const;
const OPTIONS = ['INDENT', 'NEWLINE', 'SPACE', 'FORMAT', 'NOESCAPE'] as const;

export function get(context: Context): void {
  const { args, reply } = context;
  const key = args.next();
  const layout: Layout = { indent: '', newline: '', space: '' };
  const paths: string[] = [];
  let expansion: Expansion | undefined;
  // Redis takes a word that isn't text for the end of the arguments.
  while (!args.done && isText(args.words[args.position])) {
    const option = args.takeOneOf(OPTIONS);
    if (option === undefined) paths.push(args.text());
    else if (option === 'FORMAT') expansion = readExpansion(context, paths.length > 0);
    else if (option !== 'NOESCAPE') layout[LAYOUT_OPTIONS[option]] = args.done ? tooFewOrMany(args) : nextText(args);
  }
  const document = readDocument(context, key);
  if (document === undefined) {
    reply.null();
  } else if (expansion !== undefined) {
    reply.array(Math.max(1, paths.length));
    for (const path of paths.length > 0 ? paths : [LEGACY_ROOT]) {
      const matches = matchesOf(document, parsePath(path));
      reply.array(matches.length);
      for (const { node } of matches) replyExpanded(reply, document.reader, node, expansion, layout);
    }
  } else if (paths.length === 0) {
    reply.bulk(layOut(document.reader.text(document.root), layout));
  } else {
    reply.bulk(
      layOut(paths.length === 1 ? textAt(document, parsePath(paths[0])) : textAtEach(document, paths), layout),
    );
  }
}

/** Over RESP2, Redis refuses a format that comes before the paths, and ignores one that comes later. */
function readExpansion(context: Context, followsPath: boolean): Expansion | undefined {
  const isResp3 = context.reply.protocol === 3;
  if (!isResp3 && !followsPath) fail(FORMAT_NEEDS_RESP3);
  const expansion = readFormat(context, 'STRING');
  return isResp3 ? expansion : undefined;
}

export function mget(context: Context): void {
  const { args, reply } = context;
  const keys = args.rest(args.remaining - 1);
  const text = nextText(args);
  const path = unlessRefused(() => parsePath(text));
  reply.array(keys.length);
  for (const key of keys) {
    const document = unlessRefused(() => readDocument(context, key));
    reply.bulk(document && path && unlessRefused(() => textAt(document, path)));
  }
}

/** An array of the matches or, in the legacy form, the first alone. */
function textAt(document: JsonDocument, path: Path, asLegacy = path.isLegacy): Bytes {
  const { reader } = document;
  const matches = matchesOf(document, path);
  if (asLegacy) return reader.text((matches[0] ?? fail(NO_PATH)).node);
  const output = new TextBuffer(2 + (matches[0]?.node.length ?? 0)).byte(OPEN_ARRAY);
  for (const { node } of matches) reader.print(node, output.length > 1 ? output.byte(COMMA) : output);
  return output.byte(CLOSE_ARRAY).from();
}

/** An object with a member for each path. As in Redis, it leaves out those that aren't well formed. */
function textAtEach(document: JsonDocument, paths: readonly string[]): Bytes {
  const asLegacy = paths.every(isLegacy);
  const output = new TextBuffer().byte(OPEN_OBJECT);
  for (const text of new Set(paths)) {
    const path = unlessRefused(() => parsePath(text));
    if (path === undefined) continue;
    if (output.length > 1) output.byte(COMMA);
    output.bytes(quote(text)).byte(COLON);
    output.bytes(textAt(document, path, asLegacy));
  }
  return output.byte(CLOSE_OBJECT).from();
}

function unlessRefused<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof CommandError) return undefined;
    throw error;
  }
}
