import { latencyCommands } from './latency';
import { memoryCommands } from './memory';
import { trafficCommands } from './traffic';

export const diagnosticFamilies = [latencyCommands, memoryCommands, trafficCommands];
