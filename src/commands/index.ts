import type { Directive } from '../config/startup';
import { CommandTable } from '../engine/command-table';
import { Release } from '../support/release';
import { aclCommands } from './acl';
import { arrayCommands } from './arrays';
import { bitmapFamilies } from './bitmaps';
import { cacheFamilies } from './cache';
import { clientFamilies } from './client';
import { clusterCommands } from './cluster';
import { commandCommands } from './command';
import { configCommands } from './config';
import { connectionCommands } from './connection';
import { debugCommands } from './debug';
import { diagnosticFamilies } from './diagnostics';
import type { Module } from './framework/module';
import { geoFamilies } from './geo';
import { hashFamilies } from './hashes';
import { hyperLogLogFamilies } from './hyperloglog';
import { infoCommands } from './info';
import { keyFamilies } from './keys';
import { listFamilies } from './lists';
import { moduleCommands } from './module';
import { persistenceCommands } from './persistence';
import { pubSubFamilies } from './pubsub';
import { replicationFamilies } from './replication';
import { scriptingFamilies } from './scripting';
import { setFamilies } from './sets';
import { sortFamilies } from './sort';
import { sortedSetFamilies } from './sorted-sets';
import { streamFamilies } from './streams';
import { stringFamilies } from './strings';
import { transactionCommands } from './transactions';
import { transferFamilies } from './transfer';

const FAMILIES = [
  aclCommands,
  clusterCommands,
  moduleCommands,
  ...replicationFamilies,
  ...clientFamilies,
  ...diagnosticFamilies,
  commandCommands,
  configCommands,
  connectionCommands,
  debugCommands,
  infoCommands,
  persistenceCommands,
  transactionCommands,
  ...stringFamilies,
  ...keyFamilies,
  ...hashFamilies,
  ...listFamilies,
  ...setFamilies,
  ...sortedSetFamilies,
  ...streamFamilies,
  arrayCommands,
  ...bitmapFamilies,
  ...cacheFamilies,
  ...geoFamilies,
  ...hyperLogLogFamilies,
  ...pubSubFamilies,
  ...sortFamilies,
  ...transferFamilies,
  ...scriptingFamilies,
];

/** A table never changes, so the servers in a process share one for each release, unless they rename commands. */
const sharedTables = new WeakMap<readonly Module[], Map<Release, CommandTable>>();

/** The table for a server with these modules and `rename-command` lines. */
export function commandsFor(
  modules: readonly Module[],
  renames: readonly Directive[] = [],
  release = Release.NEWEST,
): CommandTable {
  const build = (): CommandTable =>
    new CommandTable([...FAMILIES, ...modules.flatMap(({ families }) => families)], renames, release);
  if (renames.length > 0) return build();
  const tables = sharedTables.get(modules) ?? new Map<Release, CommandTable>();
  const table = tables.get(release) ?? build();
  sharedTables.set(modules, tables.set(release, table));
  return table;
}
