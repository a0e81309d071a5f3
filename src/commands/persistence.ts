import { family } from './family';

export const persistenceCommands = family('server', []);
