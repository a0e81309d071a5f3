import { family } from './family';

export const keyCommands = family('generic', []);
