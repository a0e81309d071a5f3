import { family } from './family';

export const compareAndDeleteCommands = family('string', []);
