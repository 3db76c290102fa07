import { MINUTE, SECOND } from '../../shared/domain/time.ts';
import { Cache } from '../../shared/runtime/cache.ts';
import { takeTurn } from '../../shared/store/rates.ts';
import type { Rejection, Visit } from './refusal.ts';

/** A failed condition is billed as a write, so an instance that was told no does not ask again at once. */
const PAUSE_MS = 100;
const pauses = new Cache<{ until: number }>({ maxAgeMs: MINUTE, maxEntries: 10_000 });

/** Takes a turn up to a second ahead and uses it now, which allows a burst of one second's worth. */
export async function rateRejection({ services, tenant, source }: Visit): Promise<Rejection | undefined> {
  if (!source.rateLimit) return undefined;
  const { perSecond } = source.rateLimit;
  // With the rate in its name, a new limit does not wait out the turns that were taken under the old one.
  const id = `${source.id}#${perSecond}`;

  const pause = await pauses.get(id, async () => ({ until: 0 }));
  if (Date.now() >= pause.until) {
    const patienceMs = Math.max(0, Math.ceil(SECOND - SECOND / perSecond));
    if (await takeTurn(services.db, { space: tenant.space, id }, { perSecond, patienceMs })) return undefined;
    pause.until = Date.now() + PAUSE_MS;
  }
  return {
    status: 429,
    reason: 'rate_limited',
    detail: `The source is over its rate limit of ${perSecond} a second`,
    headers: { 'retry-after': String(Math.ceil(1 / perSecond)) },
  };
}
