import { sentinelFamilies } from '../../commands/sentinel';
import { Setup } from '../../embed/options';
import { CommandTable } from '../../engine/command-table';
import { Group } from '../group';
import { EmbeddedSentinelGroup } from './embedded-group';
import { type Plan, planOf, type SentinelOptions } from './options';
import { Viewpoint } from './viewpoint';
import { Watch } from './watch';

/** Starts a primary, its replicas and the sentinels that watch them, all in this process. */
export async function createSentinel(options: SentinelOptions = {}): Promise<EmbeddedSentinelGroup> {
  const plan = planOf(options);
  const group = new Group(options.clock);
  const watch = new Watch(group, plan);
  try {
    await startNodes(group, watch, plan);
    await startSentinels(group, watch, plan);
  } catch (error) {
    await group.close();
    throw error;
  }
  watch.begin();
  return new EmbeddedSentinelGroup(group, watch);
}

async function startNodes(group: Group, watch: Watch, plan: Plan): Promise<void> {
  for (const [at, node] of watch.nodes.entries()) await group.add(plan.nodes[at], {}, node);
  for (const replica of watch.replicas) replica.follow(watch.primary);
  await group.caughtUp();
}

async function startSentinels(group: Group, watch: Watch, plan: Plan): Promise<void> {
  const { release } = new Setup(plan.sentinels[0]).createConfig();
  for (const [at, sentinel] of watch.sentinels.entries()) {
    const commands = new CommandTable(sentinelFamilies(new Viewpoint(watch, sentinel)), [], release);
    await group.add(plan.sentinels[at], { commands, modules: [] }, sentinel);
  }
}
