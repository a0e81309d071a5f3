import type { Context } from '../framework/family';
import { clients, commandStats, errorStats, latencyStats, stats } from './activity';
import { keyspace, memory } from './data';
import type { Fields } from './fields';
import { cpu, server } from './instance';
import { keysizes } from './key-sizes';
import { replication } from './replication';

interface Section {
  readonly title: string;
  readonly fields: (context: Context) => Fields;
  /** Left out of the default report. */
  readonly onRequest?: boolean;
  readonly since?: string;
}

const SECTIONS: readonly Section[] = [
  { title: 'Server', fields: server },
  { title: 'Clients', fields: clients },
  { title: 'Memory', fields: memory },
  { title: 'Persistence', fields: ({ services }) => services.persistence.report() },
  { title: 'Stats', fields: stats },
  { title: 'Replication', fields: replication },
  { title: 'CPU', fields: cpu },
  { title: 'Modules', fields: () => ({}) },
  { title: 'Commandstats', fields: commandStats, onRequest: true },
  { title: 'Errorstats', fields: errorStats },
  { title: 'Latencystats', fields: latencyStats, onRequest: true },
  { title: 'Cluster', fields: ({ engine }) => ({ cluster_enabled: Number(engine.cluster.isEnabled) }) },
  { title: 'Keyspace', fields: keyspace },
  { title: 'Keysizes', fields: keysizes, since: '8.0' },
];

/** The text of INFO. Sections come in a fixed order, and names that match none are ignored. */
export function report(context: Context, names: readonly string[]): string {
  const wanted = new Set(names.map((name) => name.toLowerCase()));
  const all = wanted.has('all') || wanted.has('everything');
  const usual = wanted.size === 0 || wanted.has('default');
  return SECTIONS.filter(({ title, onRequest }) => all || (usual && !onRequest) || wanted.has(title.toLowerCase()))
    .filter(({ since }) => since === undefined || context.release.has(since))
    .map(({ title, fields }) => format(title, fields(context)))
    .join('\r\n');
}

function format(title: string, fields: Fields): string {
  const lines = Object.entries(fields).map(([name, value]) => `${name}:${String(value).replace(/[\r\n]/g, ' ')}\r\n`);
  return `# ${title}\r\n${lines.join('')}`;
}
