import { family } from '../../commands/framework/family';

export const queryCommands = family('module', []);
