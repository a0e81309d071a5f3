import { family } from './family';

export const objectCommands = family('generic', []);
