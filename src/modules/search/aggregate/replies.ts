import type { Reply } from '../../../protocol/reply';
import { CommandError } from '../../../support/errors';
import { writeEnvelope } from '../execution/search-reply';
import { isList, printNumber, type Value } from '../expressions/value';
import type { Pipeline } from './pipeline';
import type { Properties } from './properties';
import { type Row, shownOf } from './rows';

/** The rows of one reply. */
export interface Batch {
  readonly rows: Row[];
  total: number;
  isLast: boolean;
  readonly warnings: string[];
}

/** As in Redis, an error in any row but the first ends the results there, and only RESP3 has a place to say why. */
export function readBatch(pipeline: Pipeline, count: number, { protocol }: Reply): Batch {
  const batch: Batch = { rows: [], total: 0, isLast: false, warnings: [] };
  try {
    while (!batch.isLast && batch.rows.length < count) {
      const row = pipeline.next();
      // RESP2's total comes first, and Redis writes it as soon as it has one row.
      if (batch.rows.length === 0) batch.total = pipeline.total;
      if (row === undefined) batch.isLast = true;
      else batch.rows.push(row);
    }
  } catch (error) {
    if (!(error instanceof CommandError) || batch.rows.length === 0 || error.message.startsWith('OOM')) throw error;
    batch.warnings.push(error.message);
    batch.isLast = true;
  }
  if (protocol === 3) batch.total = pipeline.total;
  return batch;
}

export function writeBatch(reply: Reply, { rows, total, warnings }: Batch, pipeline: Pipeline): void {
  const properties = pipeline.request.hidesContent ? undefined : pipeline.properties;
  if (reply.protocol === 2) {
    reply.array(properties === undefined ? 1 : rows.length + 1);
    reply.integer(total);
    if (properties !== undefined) for (const row of rows) writeRow(reply, row, properties);
    return;
  }
  writeEnvelope(reply, 'STRING', total, warnings, () => {
    reply.array(rows.length);
    for (const row of rows) {
      reply.map(properties === undefined ? 1 : 2);
      if (properties !== undefined) {
        reply.fixedStatus('extra_attributes');
        writeRow(reply, row, properties);
      }
      reply.fixedStatus('values');
      reply.array(0);
    }
  });
}

function writeRow(reply: Reply, row: Row, properties: Properties): void {
  const cells = properties.cellsOf(row);
  reply.map(cells.length);
  for (const [name, cell] of cells) {
    reply.bulk(name);
    writeValue(reply, shownOf(cell));
  }
}

function writeValue(reply: Reply, value: Value): void {
  if (value === null) {
    reply.null();
  } else if (typeof value !== 'object') {
    reply.bulk(typeof value === 'number' ? printNumber(value) : value);
  } else if (isList(value)) {
    reply.array(value.length);
    for (const item of value) writeValue(reply, item);
  } else {
    reply.map(value.size);
    for (const [name, item] of value) {
      reply.bulk(name);
      writeValue(reply, item);
    }
  }
}
