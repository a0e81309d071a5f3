import type { LatencyHistory } from '../../engine/diagnostics/latency-events';
import { excerpt, fail } from '../../support/errors';
import { type Context, family } from '../framework/family';
import { helpFor } from '../framework/help';

const REPORT = {
  flags: ['admin', 'noscript', 'loading', 'stale'],
  tips: ['nondeterministic_output', 'request_policy:all_nodes', 'response_policy:special'],
  since: '2.8.13',
} as const;
const GRAPH_ROWS = 4;
const GRAPH_WIDTH = 80;

/** The LATENCY commands. */
export const latencyCommands = family('server', [
  {
    ...REPORT,
    name: 'latency|latest',
    arity: 2,
    syntax: '',
    summary: 'Gives the last and the longest spike of each kind of event.',
    run({ engine, reply }) {
      const events = [...engine.diagnostics.latency.byName];
      reply.value(events.map(([name, { samples, longest }]) => [name, ...samples[samples.length - 1], longest]));
    },
  },
  {
    ...REPORT,
    name: 'latency|history',
    arity: 3,
    syntax: 'event',
    summary: "Lists an event's spikes, with their times.",
    run: ({ args, engine, reply }) => reply.value(engine.diagnostics.latency.byName.get(args.text())?.samples ?? []),
  },
  {
    ...REPORT,
    name: 'latency|graph',
    arity: 3,
    syntax: 'event',
    summary: "Draws an event's spikes as text.",
    run({ args, engine, reply }) {
      const name = args.text();
      const history =
        engine.diagnostics.latency.byName.get(name) ?? fail(`ERR No samples available for event '${excerpt(name)}'`);
      reply.verbatim(drawGraph(name, history));
    },
  },
  {
    ...REPORT,
    name: 'latency|doctor',
    arity: 2,
    syntax: '',
    summary: 'Describes the latency spikes in plain language.',
    run: (context) => context.reply.verbatim(diagnose(context)),
  },
  {
    ...REPORT,
    name: 'latency|reset',
    arity: -2,
    tips: ['request_policy:all_nodes', 'response_policy:agg_sum'],
    syntax: '[event [event ...]]',
    summary: 'Forgets the spikes of these events, or of all.',
    run({ args, engine, reply }) {
      const { byName } = engine.diagnostics.latency;
      const names = args.done ? [...byName.keys()] : args.restAsText();
      reply.integer(names.filter((name) => byName.delete(name)).length);
    },
  },
  {
    ...REPORT,
    name: 'latency|histogram',
    arity: -2,
    since: '7.0.0',
    syntax: '[command [command ...]]',
    summary: 'Gives how many calls of each command took up to each power of two in microseconds.',
    run({ args, engine: { commands, stats }, reply }) {
      const named = args.done ? commands.topLevel : args.restAsText().flatMap((name) => commands.find(name) ?? []);
      const used = named
        .flatMap((command) => [command, ...command.subcommands])
        .filter(({ id }) => stats.byCommand[id]?.histogram.total);
      reply.map(used.length);
      for (const command of used) {
        const { histogram } = stats.of(command);
        const totals = histogram.cumulative();
        reply.bulk(command.shownName);
        reply.map(2);
        for (const value of ['calls', histogram.total, 'histogram_usec']) reply.value(value);
        reply.map(totals.size);
        for (const figure of [...totals].flat()) reply.integer(figure);
      }
    },
  },
  helpFor('latency', '2.8.13'),
]);

function drawGraph(name: string, { samples, longest }: LatencyHistory): string {
  const spikes = samples.map(([, milliseconds]) => milliseconds);
  const high = Math.max(...spikes);
  const rows = Array.from({ length: GRAPH_ROWS }, (_, row) =>
    spikes
      .slice(-GRAPH_WIDTH)
      .map((spike) => (spike * GRAPH_ROWS > high * (GRAPH_ROWS - 1 - row) ? '#' : ' '))
      .join(''),
  );
  const heading = `${name} - high ${high} ms, low ${Math.min(...spikes)} ms (all time high ${longest} ms)`;
  return [heading, '-'.repeat(GRAPH_WIDTH), ...rows, ''].join('\n');
}

function diagnose({ engine }: Context): string {
  const { byName, threshold } = engine.diagnostics.latency;
  if (byName.size === 0) {
    if (Number.isFinite(threshold)) return `Nothing has taken ${threshold} ms or longer.\n`;
    return 'Latency monitoring is off. Turn it on with CONFIG SET latency-monitor-threshold <milliseconds>.\n';
  }
  const findings = [...byName].map(([name, { samples, longest }]) => {
    const mean = samples.reduce((sum, [, milliseconds]) => sum + milliseconds, 0) / samples.length;
    return `${name}: ${samples.length} latency spikes, of ${Math.round(mean)} ms on average and ${longest} ms at worst.\n`;
  });
  return `${findings.join('')}\nSLOWLOG GET names the slow commands.\n`;
}
