import { keyAt } from '../../engine/key-specs';
import { fail, SYNTAX_ERROR } from '../../support/errors';
import type { Context } from '../framework/context';
import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import { forHumans } from '../info/data';
import { measureMemory } from '../info/memory-figures';
import { writeMemoryStats } from './memory-stats';

const REPORT = {
  arity: 2,
  flags: [],
  tips: ['nondeterministic_output', 'request_policy:all_shards', 'response_policy:special'],
  since: '4.0.0',
  syntax: '',
} as const;
/** MEMORY DOCTOR doesn't report amounts below this. */
const NOTEWORTHY_BYTES = 64 << 20;

/** Where the memory goes. */
export const memoryCommands = family('server', [
  {
    name: 'memory|usage',
    arity: -3,
    flags: ['readonly'],
    keys: [keyAt(2, 'RO')],
    since: '4.0.0',
    syntax: 'key [SAMPLES count]',
    summary: "Gives a key's share of the used memory. Sizes are always known, so SAMPLES changes nothing.",
    run({ args, db, reply }) {
      const key = args.next();
      while (!args.done) if (!args.take('SAMPLES') || args.integer() < 0) fail(SYNTAX_ERROR);
      reply.value(db.peek(key)?.memory ?? null);
    },
  },
  {
    ...REPORT,
    name: 'memory|stats',
    summary: 'Breaks the used memory down.',
    run: writeMemoryStats,
  },
  {
    ...REPORT,
    name: 'memory|doctor',
    summary: 'Says in plain language whether anything about the memory looks wrong.',
    run: (context) => context.reply.verbatim(diagnose(context)),
  },
  {
    ...REPORT,
    name: 'memory|malloc-stats',
    summary: "Gives Node's account of the whole process, in bytes.",
    run({ reply }) {
      const lines = Object.entries(process.memoryUsage()).map(([name, bytes]) => `${name}: ${bytes}\n`);
      reply.verbatim(lines.join(''));
    },
  },
  {
    ...REPORT,
    name: 'memory|purge',
    tips: ['request_policy:all_shards', 'response_policy:all_succeeded'],
    summary: 'Gives some spare memory back now, as each sweep does.',
    run({ engine, reply }) {
      engine.keyspace.trim();
      reply.ok();
    },
  },
  helpFor('memory', '4.0.0'),
]);

function diagnose(context: Context): string {
  const { used, peak, clients, replicas } = measureMemory(context);
  const findings = [
    peak - used > Math.max(used / 2, NOTEWORTHY_BYTES) &&
      `The data once took ${forHumans(peak)}, and now takes ${forHumans(used)}.`,
    clients > NOTEWORTHY_BYTES && `Clients' buffers hold ${forHumans(clients)}. CLIENT LIST shows whose.`,
    replicas > NOTEWORTHY_BYTES && `Replicas have yet to read ${forHumans(replicas)}.`,
  ].filter(Boolean);
  return `${findings.join('\n') || 'Nothing looks wrong with the memory.'}\n`;
}
