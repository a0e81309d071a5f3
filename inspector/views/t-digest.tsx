import { formatCount, formatNumber } from '../format';
import { Chart, type Point } from '../parts/chart';
import { Fields } from '../parts/fields';
import { Figures } from '../parts/figures';
import { Overview } from '../parts/overview';
import type { Api } from '../server/api';
import type { Bytes } from '../server/bytes';
import { readInfo } from '../server/info';
import type { View } from './view';

const QUANTILES = Array.from({ length: 101 }, (_, percent) => percent / 100);
const LANDMARKS = { min: 0, p25: 25, median: 50, p75: 75, p90: 90, p99: 99, max: 100 };

/** None for an empty digest. */
async function readPercentiles(api: Api, name: Bytes): Promise<Point[]> {
  const values = await api.read<Bytes[]>('TDIGEST.QUANTILE', name, ...QUANTILES);
  const points = values.map((value, percent): Point => [percent, Number(value)]);
  return points.every(([, value]) => Number.isFinite(value)) ? points : [];
}

export const tDigest: View = {
  label: 't-digest',
  measure: async (api, name) =>
    formatCount(Number((await readInfo(api, 'TDIGEST.INFO', name)).Observations), 'observation'),
  Body: ({ name }) => (
    <div class="page">
      <Overview load={(api) => readPercentiles(api, name)}>
        {(points) =>
          points.length > 0 && (
            <>
              <Chart title="By percentile" points={points} isFitted formatX={(x) => `p${x}`} formatY={formatNumber} />
              <Fields fields={Object.entries(LANDMARKS).map(([label, at]) => [label, formatNumber(points[at][1])])} />
            </>
          )
        }
      </Overview>
      <Figures command="TDIGEST.INFO" name={name} />
    </div>
  ),
};
