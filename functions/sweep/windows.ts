import pMap from 'p-map';
import { deliveryIdOf, idFloor } from '../../shared/domain/ids.ts';
import { ORPHAN_AFTER } from '../../shared/domain/timing.ts';
import { adoptOrphans } from '../../shared/pipeline/orphans.ts';
import { rangeOfEvents, readShardRows } from '../../shared/store/deliveries.ts';
import { readShard, type StoredEvent } from '../../shared/store/events.ts';
import { justAfter, upTo } from '../../shared/store/keys.ts';
import { chunks } from '../../shared/store/streams.ts';
import { getTenantOf } from '../../shared/store/tenants.ts';
import {
  closeWindow,
  readWindows,
  saveWindow,
  WINDOW_LENGTH,
  WINDOW_SHARDS,
  type Window,
} from '../../shared/store/windows.ts';
import type { Run } from './run.ts';

const EVENTS_PER_STEP = 250;

/** Finds deliveries whose first message was lost, by reading events beside their rows. */
export async function checkWindows(run: Run): Promise<void> {
  const until = Date.now() - ORPHAN_AFTER;
  const sweepShard = async (shard: number) => {
    for await (const windows of chunks(readWindows(run.services.db, shard, until), 8)) {
      if (run.isOutOfTime) return;
      await pMap(windows, (window) => run.isolated('window', () => checkWindow(run, window, until)));
    }
  };
  await pMap(upTo(WINDOW_SHARDS), (shard) => run.isolated('window shard', () => sweepShard(shard)));
}

async function checkWindow(run: Run, window: Window, until: number): Promise<void> {
  const { db } = run.services;
  const end = window.start + WINDOW_LENGTH;
  run.sawWorkDueAt(end + ORPHAN_AFTER);

  let { checked } = window;
  const range = { from: justAfter(checked) ?? idFloor('evt', window.start), to: idFloor('evt', Math.min(end, until)) };
  for await (const events of chunks(readShard(db, window.space, window.shard, range), EVENTS_PER_STEP)) {
    await checkEvents(run, window, events);
    checked = events.at(-1)?.id;
    if (run.isOutOfTime) return saveWindow(db, { ...window, checked });
  }
  if (end <= until) await closeWindow(db, window);
  else if (checked !== window.checked) await saveWindow(db, { ...window, checked });
}

async function checkEvents(run: Run, { space, shard }: Window, events: StoredEvent[]): Promise<void> {
  const { services } = run;
  const [first, last] = [events.at(0), events.at(-1)];
  if (!first || !last) return;
  const rows = await Array.fromAsync(readShardRows(services.db, space, shard, rangeOfEvents(first.id, last.id)));
  const recorded = new Set(rows.map(({ id }) => id));
  run.counts.checked += events.length;

  const incomplete = events.filter(({ id, recipients }) =>
    recipients.some((recipient) => !recorded.has(deliveryIdOf(id, recipient))),
  );
  if (incomplete.length === 0 || !(await getTenantOf(services.db, space))) return;
  const adopted = await pMap(incomplete, (event) => adoptOrphans(services, space, event, recorded), {
    concurrency: 10,
  });
  run.counts.orphans += adopted.reduce((sum, count) => sum + count, 0);
}
