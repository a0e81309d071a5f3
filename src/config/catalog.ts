import type { Declaration } from './declaration';
import { clusterSettings } from './settings/cluster';
import { encodingSettings } from './settings/encoding';
import { httpSettings } from './settings/http';
import { keyspaceSettings } from './settings/keyspace';
import { moduleSettings } from './settings/modules';
import { networkSettings } from './settings/network';
import { newerSettings } from './settings/newer';
import { persistenceSettings } from './settings/persistence';
import { processSettings } from './settings/process';
import { replicationSettings } from './settings/replication';
import { securitySettings } from './settings/security';

export const DECLARATIONS = {
  ...networkSettings,
  ...securitySettings,
  ...httpSettings,
  ...keyspaceSettings,
  ...encodingSettings,
  ...persistenceSettings,
  ...replicationSettings,
  ...clusterSettings,
  ...processSettings,
  ...newerSettings,
  ...moduleSettings,
};

export type SettingName = keyof typeof DECLARATIONS;

export type Settings = {
  readonly [N in SettingName]: (typeof DECLARATIONS)[N] extends Declaration<infer T> ? T : never;
};

/** Every name and alias, with the setting it stands for. */
export const SPELLINGS: ReadonlyMap<string, SettingName> = new Map(
  (Object.keys(DECLARATIONS) as SettingName[]).flatMap((name): [string, SettingName][] => {
    const { alias } = DECLARATIONS[name];
    return (alias ? [name, alias] : [name]).map((spelling) => [spelling, name]);
  }),
);

/** Like aliases, except that no pattern matches them. */
const VALKEY_NAMES = new Map<string, SettingName>([
  ['primaryauth', 'masterauth'],
  ['primaryuser', 'masteruser'],
]);

export function findSetting(spelling: string): SettingName | undefined {
  const name = spelling.toLowerCase();
  return SPELLINGS.get(name) ?? VALKEY_NAMES.get(name);
}
