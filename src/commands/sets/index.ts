import type { Family } from '../../engine/command-table';
import { setAlgebraCommands } from './algebra';
import { setMemberCommands } from './members';
import { setRandomCommands } from './random';

export const setFamilies: readonly Family[] = [setMemberCommands, setRandomCommands, setAlgebraCommands];
