import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextStep, outcomeOf } from '../../shared/domain/retry.ts';
import { DAY, HOUR } from '../../shared/domain/time.ts';

const NOW = Date.UTC(2026, 9, 21, 7, 0, 0);
const NO_JITTER = 0.5;

/** The waits between the attempts of a delivery that always fails, and why it ended. */
function run(policy, random = NO_JITTER) {
  const waits = [];
  for (let now = NOW; ; ) {
    const step = nextStep(policy, { number: waits.length + 1, roundStartedAt: NOW, outcome: 'failure' }, now, random);
    if (step.kind !== 'retry') return { waits, reason: step.reason, span: now - NOW };
    waits.push(step.at - now);
    now = step.at;
  }
}

test('by default there are ten attempts over about three days', () => {
  const { waits, span, reason } = run({});
  expect([waits.length + 1, reason]).toEqual([10, 'attempts_exhausted']);
  expect(span).toBe(75 * HOUR + 35 * 60_000 + 5000);
});

test.each([
  [{ maxAttempts: 1 }, []],
  [{ maxAttempts: 3 }, [5000, 300_000]],
  [{ maxAttempts: 5, initialBackoffMs: 1000, maxBackoffMs: 5000, factor: 2 }, [1000, 2000, 4000, 5000]],
  [{ scheduleSeconds: [1, 60] }, [1000, 60_000]],
  [{ scheduleSeconds: [1, 60], maxAttempts: 4 }, [1000, 60_000, 60_000]],
])('%j waits %j', (policy, waits) => {
  expect(run(policy).waits).toEqual(waits);
});

test('jitter stays within a tenth, and under the longest backoff', () => {
  fc.assert(
    fc.property(fc.double({ min: 0, max: 1, maxExcluded: true, noNaN: true }), (random) => {
      const [first, second] = run({ maxAttempts: 3, initialBackoffMs: 10_000, maxBackoffMs: 20_000 }, random).waits;
      expect(Math.abs(first - 10_000)).toBeLessThanOrEqual(1000);
      expect(second).toBeLessThanOrEqual(20_000);
    }),
    { seed: 2026 },
  );
  expect(run({ scheduleSeconds: [10] }, 0).waits).toEqual([9000]);
});

test('no policy retries for more than thirty days', () => {
  expect(run({ scheduleSeconds: [(7 * DAY) / 1000], maxAttempts: 50 })).toMatchObject({
    reason: 'too_old',
    span: 28 * DAY,
  });
});

test.each([
  ['120', 120_000],
  [' 120 ', 120_000],
  ['Wed, 21 Oct 2026 07:28:00 GMT', 28 * 60_000],
  ['Wednesday, 21-Oct-26 07:28:00 GMT', 28 * 60_000],
  ['Wed Oct 21 07:28:00 2026', 28 * 60_000],
  ['9'.repeat(400), DAY],
  ['1', 5000],
  ['-5', 5000],
  ['1.5', 5000],
  ['maybe 2030', 5000],
  ['Wed, 99 Foo 2026 07:28:00 GMT', 5000],
  ['Wed, 21 Oct 2015 07:28:00 GMT', 5000],
])('Retry-After: $0 makes the first wait $1 ms', (retryAfter, wait) => {
  const attempt = { number: 1, roundStartedAt: NOW, outcome: 'failure', retryAfter } as const;
  expect(nextStep({}, attempt, NOW, NO_JITTER)).toEqual({ kind: 'retry', at: NOW + wait });
});

test('only a 4xx that a later attempt cannot mend ends a delivery at once', () => {
  const outcomes = (policy, ...statuses) => new Set(statuses.map((status) => outcomeOf(status, policy)));
  expect(outcomes({}, 200, 204, 299)).toEqual(new Set(['success']));
  expect(outcomes({}, 301, 304, 408, 425, 429, 500, 503)).toEqual(new Set(['failure']));
  expect(outcomes({}, 400, 401, 404, 422)).toEqual(new Set(['rejected']));
  expect(outcomes({ on4xx: true }, 400, 404)).toEqual(new Set(['failure']));
  expect(outcomes({ on4xx: true }, 410)).toEqual(new Set(['gone']));
});
