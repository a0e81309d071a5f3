import type { Family } from '../../engine/command-table';
import { sketchCommands } from './sketches';

export const hyperLogLogFamilies: readonly Family[] = [sketchCommands];
