import type { Recipient } from '../../shared/domain/ids.ts';
import { KIB, LIMITS } from '../../shared/domain/limits.ts';
import type { Space } from '../../shared/domain/tenant.ts';
import { SECOND } from '../../shared/domain/time.ts';
import { RESULT_SLACK } from '../../shared/domain/timing.ts';

/** An attempt that takes longer than this has the invocation look for other work. */
export const STALL_AFTER: number = SECOND;

/** The longest that an attempt waits in memory for its turn under a rate limit. */
export const RATE_PATIENCE: number = 2 * SECOND;

/** Room for attempts in flight. Each takes one place, and one more for every 256 KiB of its body. */
const PLACES = { invocation: 200, tenant: 100, recipient: 20 };
const BYTES_PER_PLACE = 256 * KIB;

/** How many messages may be in hand before they reach an attempt. */
const MOST_IN_HAND = PLACES.invocation + 20;

/** Time for the longest attempt, with its wait and its result. */
const TIME_FOR_ANY_ATTEMPT = RATE_PATIENCE + LIMITS.timeoutSeconds * SECOND + RESULT_SLACK;

export interface Request {
  space: Space;
  recipient: Recipient;
  bytes: number;
  timeoutMs: number;
  borrowed: boolean;
}

interface Flight extends Request {
  places: number;
  startedAt: number;
}

/** Bounds what one invocation has in flight, so that no recipient or tenant can take all of it. */
export class Workload {
  readonly #remainingMs: () => number;
  readonly #flights = new Set<Flight>();
  readonly #slow = new Set<string>();
  messagesInHand = 0;

  constructor(remainingMs: () => number) {
    this.#remainingMs = remainingMs;
  }

  /** Returns the way to give the places back, or nothing if the attempt must wait for another invocation. */
  admit(request: Request): (() => void) | undefined {
    if (this.#remainingMs() < RATE_PATIENCE + request.timeoutMs + RESULT_SLACK) return undefined;
    const flight = {
      ...request,
      places: 1 + Math.floor(request.bytes / BYTES_PER_PLACE),
      startedAt: performance.now(),
    };
    // Lambda's own batch is bounded by its size.
    if (request.borrowed && !this.#hasRoomFor(flight)) return undefined;

    this.#flights.add(flight);
    return () => {
      if (isStalled(flight)) this.#slow.add(laneOf(flight));
      this.#flights.delete(flight);
    };
  }

  shouldBorrow(): boolean {
    return (
      this.messagesInHand < MOST_IN_HAND &&
      this.#remainingMs() > TIME_FOR_ANY_ATTEMPT + SECOND &&
      this.#flights.values().some(isStalled)
    );
  }

  #hasRoomFor(wanted: Flight): boolean {
    // Were slow recipients served to the last, the invocation would end on a long wait in which it may not borrow.
    if (this.#slow.has(laneOf(wanted)) && this.#remainingMs() < 2 * TIME_FOR_ANY_ATTEMPT) return false;
    const fits = (limit: number, shares: (flight: Flight) => boolean) =>
      this.#flights
        .values()
        .filter(shares)
        .reduce((sum, { places }) => sum + places, wanted.places) <= limit;
    return (
      fits(PLACES.invocation, () => true) &&
      fits(PLACES.tenant, ({ space }) => space === wanted.space) &&
      fits(PLACES.recipient, (flight) => laneOf(flight) === laneOf(wanted))
    );
  }
}

function isStalled({ startedAt }: Flight): boolean {
  return performance.now() - startedAt >= STALL_AFTER;
}

function laneOf({ space, recipient }: Flight): string {
  return `${space} ${recipient}`;
}
