import { family } from '../../commands/framework/family';

export const vectorSetCommands = family('module', []);
