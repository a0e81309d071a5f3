import { type Command, REPORTED_FLAGS } from '../../engine/command';
import type { KeySpec } from '../../engine/key-specs';
import type { Reply, ReplyValue } from '../../protocol/reply';

type KeyRange = [first: number, last: number, step: number];

/** One entry of COMMAND INFO. */
export function writeInfo(reply: Reply, command: Command): void {
  const { shownName, arity, flags, keys, categories, subcommands, declaration } = command;
  const tips = declaration.tips ?? [];
  reply.array(10);
  reply.bulk(shownName);
  reply.integer(arity);
  writeFlags(
    reply,
    REPORTED_FLAGS.filter((flag) => flags[flag]),
  );
  for (const bound of keyRange(keys)) reply.integer(bound);
  writeFlags(
    reply,
    categories.map((category) => `@${category}`),
  );
  reply.set(tips.length);
  for (const tip of tips) reply.bulk(tip);
  reply.set(keys.length);
  for (const spec of keys) writeKeySpec(reply, spec);
  // Redis sends a set when there are none, and an array otherwise.
  if (subcommands.length === 0) reply.set(0);
  else reply.array(subcommands.length);
  for (const subcommand of subcommands) writeInfo(reply, subcommand);
}

export function writeFlags(reply: Reply, flags: readonly string[]): void {
  reply.set(flags.length);
  for (const flag of flags) reply.status(flag);
}

/** Key positions for clients that predate key specs: those at fixed places, as far as they make one run. */
function keyRange(specs: readonly KeySpec[]): KeyRange {
  let range: KeyRange | undefined;
  for (const { begin, find } of specs) {
    if (begin.type !== 'index' || find.type !== 'range') continue;
    const last = find.lastKey < 0 ? find.lastKey : begin.index + find.lastKey;
    if (range === undefined) range = [begin.index, last, find.step];
    else if (begin.index === range[1] + 1 && find.step === 1) range[1] = last;
  }
  return range ?? [0, 0, 0];
}

function writeKeySpec(reply: Reply, { flags, begin, find }: KeySpec): void {
  reply.map(3);
  reply.bulk('flags');
  writeFlags(reply, flags);
  reply.bulk('begin_search');
  reply.value({ type: begin.type, spec: ruleDetails(begin) });
  reply.bulk('find_keys');
  reply.value({ type: find.type, spec: ruleDetails(find) });
}

function ruleDetails(rule: KeySpec['begin'] | KeySpec['find']): ReplyValue {
  switch (rule.type) {
    case 'index':
      return { index: rule.index };
    case 'keyword':
      return { keyword: rule.keyword, startfrom: rule.startFrom };
    case 'range':
      return { lastkey: rule.lastKey, keystep: rule.step, limit: rule.limit };
    case 'keynum':
      return { keynumidx: 0, firstkey: 1, keystep: rule.step };
    case 'unknown':
      return {};
  }
}
