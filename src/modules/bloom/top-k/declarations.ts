import { family } from '../../../commands/framework/family';

export const topKCommands = family('module', []);
