import { family } from '../../../commands/framework/family';

export const countMinCommands = family('module', []);
