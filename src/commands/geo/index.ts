import type { Family } from '../../engine/command-table';
import { placeCommands } from './places';
import { geoSearchCommands } from './searches';

export const geoFamilies: readonly Family[] = [placeCommands, geoSearchCommands];
