import { databaseCommands } from './databases';
import { expiryCommands } from './expiry';
import { keyCommands } from './names';
import { objectCommands } from './object';

export const keyFamilies = [databaseCommands, expiryCommands, keyCommands, objectCommands];
