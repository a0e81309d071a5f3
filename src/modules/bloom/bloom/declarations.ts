import { family } from '../../../commands/framework/family';

export const bloomCommands = family('module', []);
