import type { Config } from '../../config/config';
import type { Family } from '../../engine/command-table';
import type { Engine } from '../../engine/engine';
import type { Keyless, KeylessKind } from '../../persistence/keyless';
import type { ModuleTypes } from '../../types/registry';
import type { Fields } from '../info/fields';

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
  /** Its sections of INFO, by title, which must load no lazy code. INFO puts its name before each title and field. */
  info?(engine: Engine, keyless: Keyless): Readonly<Record<string, Fields>>;
  /** Called as a server starts, to enforce rules that span several of the module's settings. */
  guardSettings?(config: Config): void;
}

export function keylessKindsOf(modules: readonly Module[]): KeylessKind[] {
  return modules.flatMap(({ keyless }) => keyless ?? []);
}
