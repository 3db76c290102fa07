import type { SourceId } from './ids.ts';

export const OPERATIONAL_PREFIX = 'sealpost.';

export type Metadata = Record<string, unknown>;

/** `operational` events are the ones that Sealpost raises about itself. */
export type Origin = 'api' | 'source' | 'operational';

export interface Matchable {
  type: string;
  origin: Origin;
  sourceId?: SourceId | undefined;
  metadata: Metadata;
}

export interface Interest {
  eventTypes: readonly string[];
  sources?: readonly string[] | undefined;
  filters?: Record<string, string | number | boolean> | undefined;
}

export function matches(interest: Interest, event: Matchable): boolean {
  return (
    interest.eventTypes.some((pattern) => mayMatch(pattern, event.origin) && typeMatches(pattern, event.type)) &&
    (interest.sources === undefined || interest.sources.some((id) => id === event.sourceId)) &&
    Object.entries(interest.filters ?? {}).every(([name, value]) => event.metadata[name] === value)
  );
}

/** A pattern is a type, `*`, or a prefix that ends in `.*` or, for senders such as Shopify, `/*`. */
export function typeMatches(pattern: string, type: string): boolean {
  if (!pattern.endsWith('*')) return pattern === type;
  return type.length >= pattern.length && type.startsWith(pattern.slice(0, -1));
}

/** Operational events go only to those who name them, and no sender can pass its own event off as one. */
function mayMatch(pattern: string, origin: Origin): boolean {
  return pattern.startsWith(OPERATIONAL_PREFIX) === (origin === 'operational');
}
