import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Backlog } from '../../src/replication/backlog';
import { Bytes } from '../../src/support/bytes';

it('holds the end of all that was appended, through resizes', () => {
  const capacity = fc.integer({ min: 1, max: 20 });
  const steps = fc.array(fc.oneof(fc.string({ maxLength: 30 }), capacity), { maxLength: 40 });
  const holdsTheEnd = (first, actions) => {
    const backlog = new Backlog(first);
    let [model, limit] = ['', first];
    for (const action of actions) {
      if (typeof action === 'string') backlog.append(Bytes.of(`[${action}]`).slice(1, action.length + 1));
      else backlog.resize(action);
      limit = typeof action === 'string' ? limit : action;
      model = (typeof action === 'string' ? model + action : model).slice(-limit);
      expect(backlog.length).toBe(model.length);
      for (let count = 0; count <= model.length; count++) {
        expect(backlog.last(count).toString('latin1')).toBe(model.slice(model.length - count));
      }
    }
  };
  fc.assert(fc.property(capacity, steps, holdsTheEnd), { seed: 1 });
});
