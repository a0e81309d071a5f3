import { CommandTable } from '../engine/command-table';
import { clientCommands } from './client';
import { commandCommands } from './command';
import { compareAndDeleteCommands } from './compare-and-delete';
import { configCommands } from './config';
import { connectionCommands } from './connection';
import { counterCommands } from './counters';
import { databaseCommands } from './databases';
import { expiryCommands } from './expiry';
import { functionCommands } from './functions';
import { infoCommands } from './info';
import { keyCommands } from './keys';
import { objectCommands } from './object';
import { persistenceCommands } from './persistence';
import { stringEditCommands } from './string-edits';
import { stringCommands } from './strings';
import { transactionCommands } from './transactions';

export const COMMANDS = new CommandTable([
  clientCommands,
  commandCommands,
  compareAndDeleteCommands,
  configCommands,
  connectionCommands,
  counterCommands,
  databaseCommands,
  expiryCommands,
  functionCommands,
  infoCommands,
  keyCommands,
  objectCommands,
  persistenceCommands,
  stringCommands,
  stringEditCommands,
  transactionCommands,
]);
