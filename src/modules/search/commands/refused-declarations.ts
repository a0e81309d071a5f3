import { type CommandDeclaration, family } from '../../../commands/framework/family';
import { unsupported } from '../../../commands/framework/unsupported';
import type { Flag } from '../../../engine/command';

const WRITE_THE_KEY = 'it is retired, so write the key with HSET or JSON.SET';
const ONE_NODE = "an index covers one node's keys";

function refused(name: string, flag: Flag, reason: string, since = '8.0.0'): CommandDeclaration {
  return { ...unsupported(name, -1, since, [flag], reason), categories: ['search'] };
}

/** Redis lets clients send the forms that it writes to its log. Here only a log or a primary can. */
function internal(name: string, instead: string): CommandDeclaration {
  return refused(name, 'write', `it is internal to Redis, so use ${instead}`);
}

export const refusedCommands = family('module', [
  refused('ft.hybrid', 'readonly', 'run the text and vector queries with FT.SEARCH, and merge their results', '8.4.0'),
  refused('ft.add', 'write', WRITE_THE_KEY),
  refused('_ft.safeadd', 'write', WRITE_THE_KEY),
  refused('ft.synadd', 'write', 'it is retired, so use FT.SYNUPDATE'),
  refused('_ft.debug', 'admin', "it shows Redis's own structures"),
  refused('_ft.config', 'admin', 'it is internal to Redis, so use FT.CONFIG'),
  internal('ft._createifnx', 'FT.CREATE'),
  internal('ft._alterifnx', 'FT.ALTER'),
  internal('ft._dropifx', 'FT.DROP'),
  internal('ft._dropindexifx', 'FT.DROPINDEX'),
  internal('ft._aliasaddifnx', 'FT.ALIASADD'),
  internal('ft._aliasdelifx', 'FT.ALIASDEL'),
  refused('search.clusterinfo', 'readonly', ONE_NODE),
  refused('search.clusterrefresh', 'readonly', ONE_NODE),
  refused('search.clusterset', 'readonly', ONE_NODE),
]);
