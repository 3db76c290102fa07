import type { Output, Source, Subscription } from '../../../../shared/sdk/client.ts';
import { useLoad } from './load.ts';
import { api, isPortal } from './session.ts';

/** Labels by id. Empty while they load, and without what was deleted, so the id is the fallback. */
export type Names = Map<string, string>;

export function subscriptionLabel({ name, url, target }: Subscription): string {
  return name ?? url ?? `${target} target`;
}

export function sourceLabel({ name, provider }: Source): string {
  return name ?? `${provider} source`;
}

export function useSubscriptionNames(tenant: string): Names {
  const read = () => Array.fromAsync(api.paginate('listSubscriptions', { tenant, limit: 250 }));
  return new Map(useLoad(read, tenant).data?.map((each) => [each.id, subscriptionLabel(each)]));
}

export function useSourceNames(tenant: string): Names {
  const read = async () => (isPortal ? [] : Array.fromAsync(api.paginate('listSources', { tenant, limit: 250 })));
  return new Map(useLoad(read, tenant).data?.map((each) => [each.id, sourceLabel(each)]));
}

export function originOf({ origin, sourceId }: Output<'getEvent'>, sources: Names): string {
  if (sourceId) return sources.get(sourceId) ?? sourceId;
  return origin === 'api' ? 'API' : 'Sealpost';
}
