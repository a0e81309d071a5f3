import { family } from './family';

export const expiryCommands = family('generic', []);
