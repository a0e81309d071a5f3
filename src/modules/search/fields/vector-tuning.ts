import { fail } from '../../../support/errors';
import { parseDouble } from '../../../support/numbers/double';
import type { Nearest, VectorRange } from '../query/syntax';

export interface Tuning {
  ef?: number;
  /** Only ADHOC_BF changes a search: it makes a filtered one exact. */
  policy?: string;
}

/** Checks a vector query's attributes. BATCH_SIZE and EPSILON tune methods that aren't used here, so they are inert. */
export function readTuning(query: Nearest | VectorRange, isFiltered: boolean): Tuning {
  const hasGraph = query.field.graph !== undefined;
  const tuning: Tuning = {};
  const seen = new Set<string>();
  for (const [given, value] of query.tuning) {
    const name = given.toUpperCase();
    if (seen.has(name)) refuse('Parameter was specified twice');
    seen.add(name);
    if (name === 'EF_RUNTIME' && hasGraph && query.kind === 'nearest') tuning.ef = positiveInteger(value);
    else if (name === 'EPSILON' && hasGraph) {
      if (query.kind === 'nearest') refuse('range query attributes were sent for a non-range query');
      if (!((parseDouble(value) ?? 0) > 0)) refuse(INVALID_VALUE);
    } else if (name === 'BATCH_SIZE' || name === 'HYBRID_POLICY') {
      if (!isFiltered) refuse('hybrid query attributes were sent for a non-hybrid query');
      if (name === 'BATCH_SIZE') positiveInteger(value);
      else if (/^(BATCHES|ADHOC_BF)$/i.test(value)) tuning.policy = value.toUpperCase();
      else refuse('invalid hybrid policy was given');
    } else refuse('Invalid option');
  }
  if (tuning.policy === 'ADHOC_BF') {
    if (seen.has('BATCH_SIZE')) refuse("'batch size' is irrelevant for 'ADHOC_BF' policy");
    if (seen.has('EF_RUNTIME')) refuse("'EF_RUNTIME' is irrelevant for 'ADHOC_BF' policy");
  }
  return tuning;
}

const INVALID_VALUE = 'Invalid value was given';

function positiveInteger(text: string): number {
  return /^\+?\d{1,18}$/.test(text) && Number(text) > 0 ? Number(text) : refuse(INVALID_VALUE);
}

function refuse(reason: string): never {
  return fail(`Error parsing vector similarity parameters: ${reason}`);
}
