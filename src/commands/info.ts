import { family } from './family';

export const infoCommands = family('server', []);
