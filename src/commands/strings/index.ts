import { compareAndDeleteCommands } from './compare-and-delete';
import { counterCommands } from './counters';
import { stringEditCommands } from './edits';
import { stringCommands } from './values';

export const stringFamilies = [compareAndDeleteCommands, counterCommands, stringEditCommands, stringCommands];
