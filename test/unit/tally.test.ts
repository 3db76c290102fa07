import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { BOUNDS, cumulative, failed, quantile, sum } from '../../shared/domain/tally.ts';

test('an estimated quantile lies in the bin of the true one', () => {
  const durations = fc.array(fc.integer({ min: 0, max: 30_000 }), { minLength: 1 });
  const property = fc.property(durations, fc.constantFrom(0.5, 0.95, 0.99), (values, share) => {
    const exact = values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
    const bin = BOUNDS.d.findIndex((bound) => exact <= bound);
    const estimate = quantile(sum(values.map(failed)), 'd', share);
    expect(estimate).toBeGreaterThanOrEqual(BOUNDS.d[bin - 1] ?? 0);
    expect(estimate).toBeLessThanOrEqual(BOUNDS.d[bin]);
  });
  fc.assert(property, { seed: 7 });
});

test('a value on a bound counts as under it, and one past the last is given as the last', () => {
  expect(cumulative(failed(5), 'd')[0]).toBe(1);
  expect(quantile(failed(45_000), 'd', 0.5)).toBe(30_000);
  expect(quantile({}, 'd', 0.5)).toBeUndefined();
});
