import type { Config } from '../../config/config';
import type { Family } from '../../engine/command-table';
import type { KeylessKind } from '../../persistence/keyless';
import type { ModuleTypes } from '../../types/registry';

/** One of the extras that Redis ships as a module. Respite's are built in, and cost nothing until they are used. */
export interface Module {
  /** As MODULE LIST gives them, which is how clients find out what a server has. */
  readonly name: string;
  readonly version: number;
  /** What a `loadmodule` line may call it: the names of its library, without folder or extension, such as `rejson`. */
  readonly files: readonly string[];
  readonly families: readonly Family[];
  readonly types: ModuleTypes;
  readonly keyless?: KeylessKind;
  /** Called as a server starts, to enforce rules that span several of the module's settings. */
  guardSettings?(config: Config): void;
}

export function keylessKindsOf(modules: readonly Module[]): KeylessKind[] {
  return modules.flatMap(({ keyless }) => keyless ?? []);
}
