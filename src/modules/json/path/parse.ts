import { fail } from '../../../support/errors';
import type { Path, Step } from './syntax';

/** Parses a path, given as latin1, or fails with Redis's error. So far it knows only `.name` and `[index]`. */
export function parsePath(text: string): Path {
  const isLegacy = !/^\$($|[.[])/.test(text);
  const fixedText = !isLegacy ? text : text === '.' ? '$' : text.startsWith('.') ? `$${text}` : `$.${text}`;
  const steps: Step[] = [];
  const step = /\.(\w+)|\.?\[(-?\d+)\]/y;
  for (step.lastIndex = 1; step.lastIndex < fixedText.length; ) {
    const [, name, index] = step.exec(fixedText) ?? fail('ERR invalid path');
    steps.push(name ? { type: 'names', names: [name] } : { type: 'indexes', indexes: [Number(index)] });
  }
  return { text, isLegacy, fixedText, steps };
}
