import { family } from '../../../commands/framework/family';

export const cuckooCommands = family('module', []);
