import { fieldsKnownTo } from '../../support/history';
import type { Release } from '../../support/release';
import type { Context } from '../framework/family';
import { visibleModules } from '../module';
import { clients, commandStats, errorStats, hotKeys, latencyStats, stats, threads } from './activity';
import { keyspace, memory } from './data';
import type { Fields } from './fields';
import { INFO_HISTORY } from './history';
import { cpu, modules, server } from './instance';
import { keysizes } from './key-sizes';
import { replication } from './replication';

export interface Section {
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
  { title: 'Threads', fields: threads, since: '8.0' },
  { title: 'Stats', fields: stats },
  { title: 'Replication', fields: replication },
  { title: 'CPU', fields: cpu },
  { title: 'Hotkeys', fields: hotKeys, since: '8.6' },
  { title: 'Modules', fields: modules },
  { title: 'Commandstats', fields: commandStats, onRequest: true },
  { title: 'Errorstats', fields: errorStats },
  { title: 'Latencystats', fields: latencyStats, onRequest: true, since: '7.0' },
  { title: 'Cluster', fields: ({ engine }) => ({ cluster_enabled: Number(engine.cluster.isEnabled) }) },
  { title: 'Keyspace', fields: keyspace },
  { title: 'Keysizes', fields: keysizes, since: '8.0' },
];

/** The text of INFO. Sections come in a fixed order, and names that match none are ignored. */
export function report(context: Context, names: readonly string[], sections = SECTIONS): string {
  const wanted = new Set(names.map((name) => name.toLowerCase()));
  const all = wanted.has('all') || wanted.has('everything');
  const usual = wanted.size === 0 || wanted.has('default');
  const chosen = sections
    .filter(({ title, onRequest }) => all || (usual && !onRequest) || wanted.has(title.toLowerCase()))
    .filter(({ since }) => since === undefined || context.release.has(since));
  return [...chosen, ...(sections === SECTIONS ? moduleSections(context, wanted) : [])]
    .map(({ title, fields }) => format(title, fields(context), context.release))
    .join('\r\n');
}

/** These come last, and `all` doesn't include them. */
function moduleSections(context: Context, wanted: ReadonlySet<string>): Section[] {
  const { engine, services } = context;
  const all = wanted.has('everything') || wanted.has('modules');
  return visibleModules(context).flatMap(({ name, info }) => {
    if (!all && ![...wanted].some((each) => each.startsWith(name))) return [];
    const prefixed = <Value>(members: Readonly<Record<string, Value>>) =>
      Object.entries(members).map(([member, value]) => [`${name}_${member}`, value] as const);
    return prefixed(info?.(engine, services.persistence.dataset.keyless) ?? {})
      .filter(([title]) => all || wanted.has(name) || wanted.has(title))
      .map(([title, fields]) => ({ title, fields: () => Object.fromEntries(prefixed(fields)) }));
  });
}

function format(title: string, fields: Fields, release: Release): string {
  const lines = fieldsKnownTo(release, INFO_HISTORY, fields).flatMap(([name, values]) =>
    [values].flat().map((value) => `${name}:${String(value).replace(/[\r\n]/g, ' ')}\r\n`),
  );
  return `# ${title}\r\n${lines.join('')}`;
}
