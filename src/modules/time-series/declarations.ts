import { family } from '../../commands/framework/family';

export const seriesCommands = family('module', []);
