import { dumpCommands } from './dump';
import { migrateCommands } from './migrate';

export const transferFamilies = [dumpCommands, migrateCommands];
