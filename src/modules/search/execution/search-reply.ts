import type { Reply } from '../../../protocol/reply';
import { formatDoubleInFull } from '../../../support/numbers/double';
import { printNumber } from '../expressions/value';
import type { Documents } from '../index/contents';
import type { LoadedValue } from '../index/loading';
import type { Explanation } from '../text/scorers';
import type { Content, ContentReader } from './content';
import { writeExpanded } from './expanded';
import type { Page } from './hits';
import type { Hit, SortKey } from './ranking';
import type { Matches } from './run-query';
import type { SearchOptions } from './search-options';

/** One thing that is told of each hit. RESP3 names it, and RESP2 knows it by its place. */
type Column = readonly [name: string, write: (hit: Hit) => void];

export interface Found extends Page {
  readonly documents: Documents;
  readonly matches: Matches;
  /** Undefined if only keys are wanted. */
  readonly contents: ContentReader | undefined;
}

export function writeFound(reply: Reply, found: Found, options: SearchOptions): void {
  const { hits, total, matches } = found;
  const columns = columnsOf(reply, found, options);
  if (reply.protocol === 2) {
    reply.array(1 + hits.length * columns.length);
    reply.integer(total);
    for (const hit of hits) for (const [, write] of columns) write(hit);
    return;
  }
  columns.push(['values', () => reply.array(0)]);
  writeEnvelope(reply, options.format ?? 'STRING', total, matches.warnings, () => {
    reply.array(hits.length);
    for (const hit of hits) {
      reply.map(columns.length);
      for (const [name, write] of columns) {
        reply.fixedStatus(name);
        write(hit);
      }
    }
  });
}

/** What RESP3 puts around the results of a search or an aggregation. */
export function writeEnvelope(
  reply: Reply,
  format: 'STRING' | 'EXPAND',
  total: number,
  warnings: readonly string[],
  writeResults: () => void,
): void {
  reply.map(5);
  reply.fixedStatus('attributes');
  reply.array(0);
  reply.fixedStatus('format');
  reply.fixedStatus(format);
  reply.fixedStatus('results');
  writeResults();
  reply.fixedStatus('total_results');
  reply.integer(total);
  reply.fixedStatus('warning');
  reply.array(warnings.length);
  for (const warning of warnings) reply.status(warning);
}

function columnsOf(reply: Reply, { documents, matches, contents }: Found, options: SearchOptions): Column[] {
  const { switches, sortBy } = options;
  const columns: Column[] = [['id', ({ id }) => reply.bulk(documents.keyOf(id))]];
  const writeScore = ({ id, score, evidence }: Hit) => {
    if (evidence === undefined || !switches.has('EXPLAINSCORE')) return reply.double(score);
    reply.array(2);
    reply.double(score);
    writeExplanation(reply, matches.explain(id, evidence));
  };
  const writeSortKey = (hit: Hit) => reply.bulk(sortBy && printSortKey(contents?.sortKeyOf(hit) ?? hit.key));
  if (switches.has('WITHSCORES')) columns.push(['score', writeScore]);
  if (switches.has('WITHPAYLOADS')) columns.push(['payload', ({ id }) => reply.bulk(documents.payloadOf(id))]);
  if (switches.has('WITHSORTKEYS')) columns.push(['sortkey', writeSortKey]);
  const writeFields = options.format === 'EXPAND' ? writeExpanded : writeContent;
  if (contents !== undefined) columns.push(['extra_attributes', (hit) => writeFields(reply, contents.read(hit))]);
  return columns;
}

function writeExplanation(reply: Reply, { text, parts }: Explanation): void {
  if (parts !== undefined) reply.array(2);
  reply.status(text);
  if (parts === undefined) return;
  reply.array(parts.length);
  for (const part of parts) writeExplanation(reply, part);
}

function printSortKey(key: SortKey): string | undefined {
  if (key === undefined) return undefined;
  return typeof key === 'number' ? `#${formatDoubleInFull(key)}` : `$${key}`;
}

function writeContent(reply: Reply, content: Content): void {
  reply.map(content.length);
  for (const [name, value] of content) {
    reply.bulk(name);
    reply.bulk(printValue(value));
  }
}

function printValue(value: LoadedValue): string | undefined {
  if (typeof value === 'object') return value?.text;
  return typeof value === 'number' ? printNumber(value) : value;
}
