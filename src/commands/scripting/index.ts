import { callCommands } from './calls';
import { functionCommands } from './functions';
import { scriptCommands } from './scripts';

export const scriptingFamilies = [callCommands, functionCommands, scriptCommands];
