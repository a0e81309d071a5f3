import { family } from './family';

export const connectionCommands = family('connection', []);
