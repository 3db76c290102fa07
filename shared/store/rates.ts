import type { Space } from '../domain/tenant.ts';
import { DAY, SECOND } from '../domain/time.ts';
import { expr } from './expression.ts';
import { partition, ttlAt } from './keys.ts';
import { ABSENT, type Db } from './table.ts';

/**
 * Hands out evenly spaced turns to all instances from one item, which holds the time of the next free turn.
 * Returns the time of the caller's turn, or nothing if none is free within `patienceMs`.
 */
export async function takeTurn(
  db: Db,
  owner: { space: Space; id: string },
  rate: { perSecond: number; patienceMs: number },
): Promise<number | undefined> {
  const key = { pk: partition('RATES', owner.space), sk: owner.id };
  const gap = Math.ceil((SECOND / rate.perSecond) * 1000);
  const micros = (time: number) => time * 1000;

  const joinLine = async () => {
    const now = Date.now();
    const lineIsShort = expr`#next BETWEEN ${micros(now)} AND ${micros(now + rate.patienceMs)}`;
    const item = await db.events.update<{ next: number }>(key, {
      set: expr`#next = #next + ${gap}`,
      condition: lineIsShort,
    });
    return item && (item.next - gap) / 1000;
  };
  const startLine = async () => {
    const now = Date.now();
    const lineIsEmpty = expr`${ABSENT} OR #next < ${micros(now)}`;
    return (await db.events.put({ ...key, next: micros(now) + gap, ttl: ttlAt(now + DAY) }, lineIsEmpty))
      ? now
      : undefined;
  };
  // Of several callers that find the line empty, one starts it and the others join it.
  return (await startLine()) ?? (await joinLine()) ?? (await startLine());
}
