import type { Engine } from '../engine/engine';

export class Persistence {
  constructor(readonly engine: Engine) {}

  load(): void {}

  save(): void {}

  saveIfDue(): void {}
}
