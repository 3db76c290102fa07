import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_VERSIONS, promoted, type Series, versionsInUse, withNewVersion } from '../../shared/domain/secret.ts';
import { DAY, HOUR } from '../../shared/domain/time.ts';

const NOON = Date.parse('2026-03-01T12:00:00Z');
const plain = { slot: 'slot', overlapMs: 0 };

test('a day takes 999 versions, and the next day starts at 001', () => {
  let series = withNewVersion(undefined, { ...plain, maxVersions: 1 }, NOON);
  for (let count = 1; count < 999; count++) series = withNewVersion(series, plain, NOON);
  expect(series.current).toBe('20260301.999');
  expect(() => withNewVersion(series, plain, NOON)).toThrow('at most 999 versions a day');
  expect(withNewVersion(series, plain, NOON + 12 * HOUR).current).toBe('20260302.001');
});

test('a full secret takes no version until it is told to prune', () => {
  let series: Series | undefined;
  for (let day = 0; day < MAX_VERSIONS; day++) series = withNewVersion(series, plain, NOON + day * DAY);
  expect(() => withNewVersion(series, plain, NOON)).toThrow('maxVersions');
  expect(withNewVersion(series, { ...plain, maxVersions: 3 }, NOON).validity).toHaveLength(3);
});

test('versions stay in order and those in use stay, whatever is added or promoted by whichever clock', () => {
  const step = fc.record({
    hours: fc.integer({ min: -20, max: 30 }),
    overlapMs: fc.constantFrom(0, HOUR, DAY),
    maxVersions: fc.constantFrom(undefined, null, 1, 3),
    promote: fc.option(fc.nat(), { freq: 2 }),
  });
  const holds = fc.property(fc.array(step, { maxLength: 30, size: 'max' }), (steps) => {
    let now = NOON;
    let series = withNewVersion(undefined, plain, now);
    for (const { hours, promote, ...addition } of steps) {
      now += hours * HOUR;
      const before = series;
      if (promote === null) {
        series = withNewVersion(before, { ...plain, ...addition }, now);
        expect(series.validity.length).toBeLessThanOrEqual((series.maxVersions ?? Infinity) + series.overlaps.length);
      } else {
        series = promoted(before, before.validity[promote % before.validity.length].version, addition.overlapMs, now);
        expect(series).toMatchObject({ validity: before.validity, created: before.created, updated: before.updated });
      }
      const names = series.validity.map(({ version }) => version);
      expect(names).toEqual([...new Set(names)].sort());
      expect(names).toEqual(expect.arrayContaining(versionsInUse(series, now)));
      expect(series.oldest).toBe(names[0]);
      expect(versionsInUse(series, now + addition.overlapMs)).toEqual([series.current]);
    }
  });
  fc.assert(holds, { seed: 1 });
});
