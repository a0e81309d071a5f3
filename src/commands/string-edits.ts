import { family } from './family';

export const stringEditCommands = family('string', []);
