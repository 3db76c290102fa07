import { type EventId, shardOf, timeOf } from '../domain/ids.ts';
import type { Space } from '../domain/tenant.ts';
import { MINUTE } from '../domain/time.ts';
import { Cache } from '../runtime/cache.ts';
import { END, sortable, spread } from './keys.ts';
import { mapped, take } from './streams.ts';
import type { Db, Key } from './table.ts';

/**
 * A window is one minute of one shard of a tenant's log that the sweep has yet to check for orphans. An instance
 * of `ingest` writes it once, however many events it adds, which is far cheaper than an index entry for each.
 */
export interface Window {
  space: Space;
  shard: number;
  start: number;
  /** The last event checked so far. */
  checked?: EventId | undefined;
}

export const WINDOW_SHARDS = 16;
export const WINDOW_LENGTH: number = MINUTE;

function partitionOf(shard: number): string {
  return `WINDOWS#${shard}`;
}

function keyOf({ space, shard, start }: Window): Key {
  return { pk: partitionOf(spread(space, WINDOW_SHARDS)), sk: `${sortable(start)}#${space}#${shard}` };
}

function fromItem({ sk, checked }: Key & Pick<Window, 'checked'>): Window {
  const [start, space, shard] = sk.split('#');
  return { space: space as Space, shard: Number(shard), start: Number(start), checked };
}

const written = new Cache<void>({ maxAgeMs: WINDOW_LENGTH, maxEntries: 10_000 });

export function openWindowFor(db: Db, space: Space, id: EventId): Promise<void> {
  const window = { space, shard: shardOf(id), start: timeOf(id) - (timeOf(id) % WINDOW_LENGTH) };
  return written.get(keyOf(window).sk, () => saveWindow(db, window));
}

export async function saveWindow(db: Db, window: Window): Promise<void> {
  await db.events.put({ ...keyOf(window), checked: window.checked });
}

export async function closeWindow(db: Db, window: Window): Promise<void> {
  await db.events.delete(keyOf(window));
}

/** The open windows that start by `until`, oldest first. */
export function readWindows(db: Db, shard: number, until: number, firstPage?: number): AsyncGenerator<Window> {
  return mapped(db.events.query({ partition: partitionOf(shard), to: sortable(until) + END, firstPage }), fromItem);
}

/** Every delivery of an event from before this time has a row. */
export async function checkedUntil(db: Db, space: Space, now: number): Promise<number> {
  const [oldest] = await take(readWindows(db, spread(space, WINDOW_SHARDS), now + WINDOW_LENGTH, 1), 1);
  return Math.min(oldest?.start ?? now, now);
}
