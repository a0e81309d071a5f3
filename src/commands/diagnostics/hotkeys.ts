import { fail } from '../../support/errors';
import { family } from '../framework/family';
import { helpFor } from '../framework/help';
import { reportHotKeys, startHotKeys } from './hotkeys.lazy';

const HOTKEYS = {
  arity: 2,
  flags: ['admin', 'noscript'],
  tips: ['request_policy:special'],
  since: '8.6.0',
  syntax: '',
} as const;

/** Finding the keys that take the most time or traffic. */
export const hotKeyCommands = family('server', [
  {
    ...HOTKEYS,
    name: 'hotkeys|start',
    arity: -2,
    syntax: 'METRICS count [CPU] [NET] [COUNT k] [DURATION seconds] [SAMPLE ratio] [SLOTS count slot [slot ...]]',
    summary: 'Starts to tally the time or the traffic of each key, in place of any earlier results.',
    run: (context) => startHotKeys(context),
  },
  {
    ...HOTKEYS,
    name: 'hotkeys|stop',
    summary: 'Stops the tally, and keeps its results.',
    run({ engine: { diagnostics }, reply }) {
      if (!diagnostics.hotKeys?.isActive) return reply.null();
      diagnostics.hotKeys.stop();
      reply.ok();
    },
  },
  {
    ...HOTKEYS,
    name: 'hotkeys|get',
    tips: ['nondeterministic_output', 'request_policy:special', 'response_policy:special'],
    summary: 'Gives the totals so far, and the keys that have cost the most.',
    run({ engine: { diagnostics }, reply }) {
      reply.value(diagnostics.hotKeys ? [reportHotKeys(diagnostics.hotKeys)] : null);
    },
  },
  {
    ...HOTKEYS,
    name: 'hotkeys|reset',
    summary: 'Discards the results of a tally that has stopped.',
    run({ engine: { diagnostics }, reply }) {
      if (diagnostics.hotKeys?.isActive) fail('ERR hotkey tracking session in progress, stop tracking first');
      diagnostics.hotKeys = undefined;
      reply.ok();
    },
  },
  helpFor('hotkeys', '8.6.1'),
]);
