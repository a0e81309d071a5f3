import Parser from 'redis-parser';
import { Destinations } from '../../src/keyspace/change-feed';

/** Gathers the effects that a server commits from now on: for each commit, the words of each command. */
export function watchEffects(server, destination: number = Destinations.REPLICAS): string[][][] {
  const commits: string[][][] = [];
  server.engine.keyspace.store.feed.subscribe({
    committed(effects) {
      const commands: string[][] = [];
      const parser = new Parser({ returnReply: (words) => commands.push(words), returnError: () => {} });
      effects.readFor(destination, { beginRun() {}, add: (bytes) => parser.execute(bytes.clone().buffer) });
      commits.push(commands);
    },
  });
  return commits;
}
