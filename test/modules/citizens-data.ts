import type { Server } from '../../src';

type Command = [name: string, ...args: string[]];

/** A value of one type and size, at the key `k`. */
export interface Citizen {
  readonly name: string;
  readonly type: string;
  readonly size: 'small' | 'large';
  /** Whether it can move to disk. */
  readonly spills: boolean;
  readonly create: Command[];
  /** The nth of the writes that follow. */
  write(nth: number): Command;
  readonly reads: Command[];
}

const words = (line: string) => line.split(' ') as Command;
const series = <Item>(length: number, item: (index: number) => Item) => Array.from({ length }, (_, at) => item(at));
const items = (count: number) => series(count, (index) => `item${index}`).join(' ');
/** Padding that grows with the scale, so that a large value needs few elements. */
const text = (scale: number) => 'é'.repeat(4 * scale);
const vector = (index: number) => `VALUES 8 ${series(8, (axis) => ((index + 1) * (axis + 3) ** 3) % 211).join(' ')}`;

interface Kind {
  name: string;
  type: string;
  /** What `create` is given for a small value and for a large one. */
  scales: [number, number];
  staysInMemory?: true;
  create(scale: number): string[];
  write(nth: number): string;
  reads: string[];
}

const KINDS: Kind[] = [
  {
    name: 'JSON document',
    type: 'ReJSON-RL',
    scales: [5, 100],
    create: (scale) => [`JSON.SET k $ ${JSON.stringify({ list: series(scale, (id) => ({ id, is: text(scale) })) })}`],
    write: (nth) => `JSON.ARRINSERT k $.list 1 ${nth}.5`,
    reads: ['JSON.GET k $.list[0:4]', 'JSON.ARRLEN k $.list'],
  },
  {
    name: 'Bloom filter',
    type: 'MBbloom--',
    scales: [20, 50_000],
    create: (scale) => [`BF.RESERVE k 0.001 ${scale}`, `BF.MADD k ${items(30)}`],
    write: (nth) => `BF.ADD k new${nth}`,
    reads: ['BF.MEXISTS k item0 item29 new0 absent', 'BF.INFO k'],
  },
  {
    name: 'cuckoo filter',
    type: 'MBbloomCF',
    scales: [32, 100_000],
    create: (scale) => [`CF.RESERVE k ${scale}`, `CF.INSERT k ITEMS ${items(40)}`, 'CF.DEL k item7'],
    write: (nth) => `CF.ADD k new${nth}`,
    reads: ['CF.MEXISTS k item0 item7 item39 new0', 'CF.INFO k'],
  },
  {
    name: 'count-min sketch',
    type: 'CMSk-TYPE',
    scales: [20, 7000],
    create: (scale) => [`CMS.INITBYDIM k ${scale} 3`, `CMS.INCRBY k a 5 b 70000 ${items(40).replaceAll(' ', ' 1 ')} 1`],
    write: (nth) => `CMS.INCRBY k new${nth} 3`,
    reads: ['CMS.QUERY k a b new0', 'CMS.INFO k'],
  },
  {
    name: 'top-k sketch',
    type: 'TopK-TYPE',
    scales: [8, 3500],
    create: (scale) => [`TOPK.RESERVE k 5 ${scale} 3 0.9`, `TOPK.ADD k ${items(40)}`, 'TOPK.INCRBY k a 50 b 70 c 3'],
    write: (nth) => `TOPK.INCRBY k new${nth} ${nth + 10}`,
    reads: ['TOPK.LIST k WITHCOUNT', 'TOPK.COUNT k a new0', 'TOPK.INFO k'],
  },
  {
    name: 't-digest',
    type: 'TDIS-TYPE',
    scales: [10, 1500],
    create: (scale) => [
      `TDIGEST.CREATE k COMPRESSION ${scale}`,
      `TDIGEST.ADD k ${series(4 * scale, (index) => (index * 37) % 1009).join(' ')}`,
    ],
    write: (nth) => `TDIGEST.ADD k ${2000 + nth}`,
    reads: ['TDIGEST.QUANTILE k 0 0.3 0.9 1', 'TDIGEST.CDF k 100', 'TDIGEST.TRIMMED_MEAN k 0.1 0.9'],
  },
  {
    name: 'time series',
    type: 'TSDB-TYPE',
    scales: [5, 4200],
    staysInMemory: true,
    create: (scale) => [
      `TS.CREATE k ENCODING ${scale > 100 ? 'UN' : ''}COMPRESSED DUPLICATE_POLICY SUM LABELS room hall`,
      `TS.MADD ${series(scale, (index) => `k ${10 * index + 10} ${(index % 17) / 3}`).join(' ')}`,
    ],
    write: (nth) => `TS.ADD k ${nth % 2 === 0 ? 15 + nth : 100_000 + nth} 7`,
    reads: ['TS.RANGE k - + AGGREGATION sum 5000', 'TS.REVRANGE k - + COUNT 3', 'TS.QUERYINDEX room=hall'],
  },
  {
    name: 'vector set',
    type: 'vectorset',
    scales: [3, 100],
    staysInMemory: true,
    create: (scale) =>
      series(scale, (index) => `VADD k ${vector(index)} item${index} M 4 SETATTR {"n":${index},"is":"${text(scale)}"}`),
    write: (nth) => (nth === 0 ? 'VREM k item1' : `VADD k ${vector(150 + nth)} new${nth} M 4`),
    reads: ['VCARD k', 'VSIM k ELE item0 COUNT 3 FILTER .n>=0', 'VEMB k item2', 'VGETATTR k item2'],
  },
  {
    name: 'suggestion dictionary',
    type: 'trietype0',
    scales: [4, 100],
    staysInMemory: true,
    create: (scale) => series(scale, (index) => `FT.SUGADD k item${index} ${index + 1} PAYLOAD ${index}${text(scale)}`),
    write: (nth) => `FT.SUGADD k item1new${nth} ${nth + 1}`,
    reads: ['FT.SUGLEN k', 'FT.SUGGET k ite MAX 3 WITHSCORES WITHPAYLOADS', 'FT.SUGGET k item1naw FUZZY'],
  },
];

/** Never change what these create: `test/fixtures/module-types/dump.rdb` holds it. */
export const CITIZENS: Citizen[] = KINDS.flatMap(({ name, type, scales, staysInMemory, create, write, reads }) =>
  (['small', 'large'] as const).map((size, index) => ({
    name,
    type,
    size,
    spills: size === 'small' && !staysInMemory,
    create: create(scales[index]).map(words),
    write: (nth: number) => words(write(nth)),
    reads: reads.map(words),
  })),
);

export function runAll(server: Server, commands: Command[]): Promise<unknown[]> {
  return Promise.all(commands.map((command) => server.call(...command)));
}

export const writesOf = (citizen: Citizen, count: number) => series(count, citizen.write);
