import type { Family } from '../../engine/command-table';
import { bitCommands } from './bits';
import { bitFieldCommands } from './fields';

export const bitmapFamilies: readonly Family[] = [bitCommands, bitFieldCommands];
