import { type Command, encode } from '../harness/connection';
import { comparisonCells, interleave, mediansCell } from '../harness/rounds';
import { type Server, withServer } from '../harness/server';
import { type Row, type Suite, scaled } from '../harness/suite';
import { embeddings } from '../loads/embeddings';

const VECTORS = 50_000;
const DIMENSION = 384;
const QUERIES = 2000;
/** Each costs a scan of the whole set. */
const CHECKED_QUERIES = 200;
const NEAREST = 10;

interface Sample {
  readonly recall: number;
  readonly addsPerSecond: number;
  readonly searchesPerSecond: number;
  readonly bytesPerVector: number;
}

function blobs(next: () => Float32Array, count: number): string[] {
  return Array.from({ length: count }, () => Buffer.from(next().buffer).toString('latin1'));
}

function search(query: string, ...options: string[]): Command {
  return ['VSIM', 'vectors', 'FP32', query, 'COUNT', `${NEAREST}`, ...options];
}

async function perCpuSecond(server: Server, commands: readonly Command[]): Promise<number> {
  const before = await server.cpuSeconds();
  await server.connection.load(commands.length, (index) => commands[index]);
  return commands.length / ((await server.cpuSeconds()) - before);
}

/** The first run is left out, as it is largely V8's compiler at work. */
async function warmRate(server: Server, commands: readonly Command[]): Promise<number> {
  await perCpuSecond(server, commands);
  return perCpuSecond(server, commands);
}

async function recallOf({ connection }: Server, queries: readonly string[]): Promise<number> {
  let [found, wanted] = [0, 0];
  for (const query of queries) {
    const truth = (await connection.send(encode([search(query, 'TRUTH')]))) as string[];
    const answer = (await connection.send(encode([search(query)]))) as string[];
    found += answer.filter((name) => truth.includes(name)).length;
    wanted += truth.length;
  }
  return found / wanted;
}

function row(quantisation: string): Row {
  return {
    name: `vectors as ${quantisation}`,
    needs: 'VADD',
    async measure(options) {
      const next = embeddings(DIMENSION);
      const queries = blobs(next, QUERIES);
      const adds = blobs(next, scaled(VECTORS, options)).map((blob, index) => [
        'VADD',
        'vectors',
        'FP32',
        blob,
        `item:${index}`,
        quantisation,
      ]);
      // Redis gives each search a thread unless told not to, and that costs CPU too.
      const searches = queries.map((query) => search(query, 'NOTHREAD'));
      const sample = async (server: Server): Promise<Sample> => ({
        addsPerSecond: await perCpuSecond(server, adds),
        recall: await recallOf(server, queries.slice(0, CHECKED_QUERIES)),
        searchesPerSecond: await warmRate(server, searches),
        bytesPerVector: (await server.info('memory', 'used_memory')) / adds.length,
      });
      const rounds = await interleave(options.rounds, options.programs, (program) => withServer(program, [], sample));
      return [
        mediansCell(rounds, ({ recall }) => recall),
        ...comparisonCells(rounds, ({ searchesPerSecond }) => searchesPerSecond),
        ...comparisonCells(rounds, ({ addsPerSecond }) => addsPerSecond),
        mediansCell(rounds, ({ bytesPerVector }) => bytesPerVector),
      ];
    },
  };
}

export const suite: Suite = {
  description:
    `A set of ${VECTORS.toLocaleString('en')} synthetic embeddings of ${DIMENSION} dimensions, with the default M and EF. ` +
    `Recall is the share of the ${NEAREST} nearest, by TRUTH, that VSIM finds. Rates are for a second of the server's CPU.`,
  columns: ['recall', 'VSIM', 'searches', 'VADD', 'additions', 'bytes each'],
  defaultRounds: 1,
  rows: ['Q8', 'NOQUANT', 'BIN'].map(row),
};
