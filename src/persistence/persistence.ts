import type { Engine } from '../engine/engine';

export class Persistence {
  constructor(readonly engine: Engine) {}

  load(): void {}

  save(): void {}

  saveIfDue(): void {}

  /** The fields of INFO's persistence section. */
  report(): Record<string, string | number> {
    return { loading: 0 };
  }
}
