import { family } from './family';

export const counterCommands = family('string', []);
