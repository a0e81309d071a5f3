import { family } from './family';

export const configCommands = family('server', []);
