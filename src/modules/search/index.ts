import { inCapitals } from '../../commands/framework/family';
import type { Module } from '../../commands/framework/module';
import { createCatalog, readRecord } from './catalog/catalog.lazy';
import { figures } from './catalog/figures';
import { aggregateCommands } from './commands/aggregate-declarations';
import { explainCommands } from './commands/explain-declarations';
import { indexCommands } from './commands/indexes-declarations';
import { refusedCommands } from './commands/refused-declarations';
import { searchCommands } from './commands/search-declarations';
import { spellingCommands } from './commands/spelling-declarations';
import { loadSuggestionType } from './commands/suggestions.lazy';
import { suggestionCommands } from './commands/suggestions-declarations';
import { tagCommands } from './commands/tags-declarations';
import { DICTIONARIES_RECORD, INDEXES_RECORD } from './rdb/names';
import { TYPE_NAME } from './suggestions/name';

export const searchModule: Module = {
  name: 'search',
  version: 80800,
  files: ['redisearch'],
  families: [
    // One for each file of declarations in `commands/`.
    indexCommands,
    searchCommands,
    tagCommands,
    explainCommands,
    spellingCommands,
    suggestionCommands,
    aggregateCommands,
    refusedCommands,
  ].map(inCapitals),
  keyless: { names: [INDEXES_RECORD, DICTIONARIES_RECORD], create: createCatalog, read: readRecord },
  types: { [TYPE_NAME]: loadSuggestionType },
  info: figures,
};
