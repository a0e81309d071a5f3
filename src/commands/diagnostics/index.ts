import { hotKeyCommands } from './hotkeys';
import { latencyCommands } from './latency';
import { memoryCommands } from './memory';
import { trafficCommands } from './traffic';

export const diagnosticFamilies = [hotKeyCommands, latencyCommands, memoryCommands, trafficCommands];
