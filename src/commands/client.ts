import { family } from './family';

export const clientCommands = family('connection', []);
