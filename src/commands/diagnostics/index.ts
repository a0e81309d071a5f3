import { latencyCommands } from './latency';
import { trafficCommands } from './traffic';

export const diagnosticFamilies = [latencyCommands, trafficCommands];
