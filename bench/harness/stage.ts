import { type Server, startServer } from './server';
import type { Options, Pair } from './suite';

/** What a server holds, and how it is configured, before a load runs on it. */
export interface Shape {
  readonly flags?: readonly string[];
  /** A command that not every Redis has. */
  readonly needs?: string;
  fill(server: Server, options: Options): Promise<unknown>;
}

/** Keeps one pair of filled servers running, so that neighbouring rows of the same shape fill them only once. */
export class Stage {
  private readonly running: Server[] = [];
  private shape: Shape | undefined;

  constructor(private readonly options: Options) {}

  async serversWith(shape: Shape): Promise<Pair<Server>> {
    if (shape !== this.shape) {
      await this.clear();
      const { subject, redis } = this.options.programs;
      for (const program of [subject, redis]) this.running.push(await startServer(program, shape.flags ?? []));
      await Promise.all(this.running.map((server) => shape.fill(server, this.options)));
      this.shape = shape;
    }
    const [subject, redis] = this.running;
    return { subject, redis };
  }

  async clear(): Promise<void> {
    this.shape = undefined;
    await Promise.all(this.running.splice(0).map((server) => server.stop()));
  }
}
