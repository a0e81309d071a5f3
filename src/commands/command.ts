import { family } from './family';

export const commandCommands = family('server', []);
