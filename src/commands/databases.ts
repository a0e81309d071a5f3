import { family } from './family';

export const databaseCommands = family('server', []);
