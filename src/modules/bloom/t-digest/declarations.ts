import { family } from '../../../commands/framework/family';

export const tDigestCommands = family('module', []);
