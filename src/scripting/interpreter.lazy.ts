import { Interpreter } from './interpreter';
import { openRedis, type RedisLibraryParts } from './redis-library';
import type { ScriptRun } from './script-run';

/** The sandbox and its libraries load with a server's first script. */
export function createInterpreter(
  parts: RedisLibraryParts,
  currentRun: () => ScriptRun,
  random: () => number,
): Interpreter {
  return new Interpreter((lua) => openRedis(lua, parts, currentRun), random);
}
