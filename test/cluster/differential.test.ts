import { describe, expect, it, onTestFinished } from 'vitest';
import { migration, outage, replicaReads, type Story } from '../../conformance/cluster/stories';
import { compareClusters } from '../../conformance/cluster/tester';
import { versionOf } from '../../conformance/diff/tester';
import { ask } from '../../conformance/wire/connection';
import { createCluster } from '../../src';
import { startRealCluster } from '../support/real-cluster';
import { hasRedis } from '../support/redis';

const seed = Number(process.env.CLUSTER_SEED ?? 1);
const rounds = Number(process.env.CLUSTER_ROUNDS ?? 4);

async function startPair(replicas = 0) {
  const real = await startRealCluster({ replicas });
  onTestFinished(() => real.close());
  const release = (await versionOf(real.nodes[0])).replace(/\.\d+$/, '');
  const ours = await createCluster({ primaries: 3, replicas, settings: { 'redis-version': release } });
  onTestFinished(() => ours.close());
  return { oracle: real.nodes, subject: [...ours.nodes] };
}

describe.skipIf(!hasRedis)('pinned to the release of a real cluster', { timeout: 60_000 + rounds * 5000 }, () => {
  it.each<[string, Story, number, string[]]>([
    ['through a migration', migration, 0, ['MOVED', 'ASK', 'TRYAGAIN', 'CROSSSLOT']],
    ['while a slot is unassigned', outage, 0, ['CLUSTERDOWN']],
    ['on a replica', replicaReads, 1, ['MOVED']],
  ])('answers random commands as it does %s', async (_, story, replicas, refusals) => {
    const { difference, errors } = await compareClusters({ ...(await startPair(replicas)), story, seed, rounds });
    expect(difference).toBeUndefined();
    for (const code of refusals) expect(errors.get(code), code).toBeGreaterThan(10);
  });

  it('is found out if it redirects to another node', async () => {
    const { oracle, subject } = await startPair();
    for (const node of subject) await ask(node, 'CONFIG', 'SET', 'cluster-announce-port', String(subject[0].port));
    const { difference } = await compareClusters({ oracle, subject, story: migration, seed: 1, rounds: 1 });
    expect(difference).toMatch(/^-MOVED \d+ 127.0.0.1:<port [12]>\n# received -MOVED \d+ 127.0.0.1:<port 0>$/m);
  });
});
