import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  deliveryIdOf,
  eventIdOf,
  idFloor,
  isId,
  newEventId,
  newId,
  recipientOf,
  shardOf,
  timeOf,
} from '../../shared/domain/ids.ts';
import { spread } from '../../shared/store/keys.ts';

const seeded = { seed: 2026 };
const time = fc.integer({ min: 0, max: Date.UTC(3000, 0) });

test("a delivery's id gives back its event, recipient, time and shard", () => {
  fc.assert(
    fc.property(time, fc.nat(63), fc.boolean(), (now, shard, direct) => {
      const event = newEventId(now, shard);
      const recipient = direct ? 'direct' : newId('sub', now);
      const id = deliveryIdOf(event, recipient);
      expect([eventIdOf(id), recipientOf(id), timeOf(id), shardOf(id)]).toEqual([event, recipient, now, shard]);
      expect([isId('dlv', id), isId('evt', event), isId('evt', id)]).toEqual([true, true, false]);
    }),
    seeded,
  );
});

test('ids sort in the order they were made, within a millisecond and across shards too', () => {
  fc.assert(
    fc.property(time, fc.array(fc.nat(63), { minLength: 2, maxLength: 50 }), (now, shards) => {
      const ids = [idFloor('evt', now), ...shards.map((shard) => newEventId(now, shard)), idFloor('evt', now + 1)];
      expect(ids.toSorted()).toEqual(ids);
    }),
    seeded,
  );
});

test('stored keys spread by FNV-1a, whose published vectors pin it', () => {
  expect(spread('a', 2 ** 24)).toBe(0xe40c292c >>> 8);
  expect(spread('foobar', 2 ** 24)).toBe(0xbf9cf968 >>> 8);
});
