import type { VNode } from 'preact';
import { newSubscription } from '../forms/subscription.ts';
import { newTenant } from '../forms/tenant.ts';
import { useLoad } from '../state/load.ts';
import { useSourceNames } from '../state/names.ts';
import { api } from '../state/session.ts';
import { curl, publishCurl } from '../text/curl.ts';
import { Action } from './action.tsx';
import { Loaded } from './loaded.tsx';
import { Empty } from './page.tsx';

/** For an overview with no events: the first of tenant, subscription and event that is missing. */
export function NextStep({ tenant }: { tenant: string }): VNode {
  const found = useLoad(async () => {
    const first = tenant || (await api.listTenants({ limit: 1 })).data[0]?.id;
    const subscriptions = first ? (await api.listSubscriptions({ tenant: first, limit: 1 })).data.length : 0;
    return { first, subscriptions };
  }, tenant);
  const about = 'Publish one, and it is counted here.';
  return (
    <div class="card">
      <Loaded from={found}>
        {({ first, subscriptions }) => {
          if (!first) return <NoTenants />;
          if (subscriptions === 0) return <NoSubscriptions tenant={first} />;
          return <Empty icon="event" title="No events in this time" about={about} command={publishCurl(first)} />;
        }}
      </Loaded>
    </div>
  );
}

export function NoTenants(): VNode {
  return (
    <Empty
      icon="tenants"
      title="Start with a tenant"
      about="A tenant is one customer or one integration, with its own key, events and subscriptions."
      actions={<Action label="Create a tenant" look="primary" asks={newTenant} />}
      command={curl('PUT', '/v1/tenants/acme', { name: 'Acme' })}
    />
  );
}

export function NoSubscriptions({ tenant }: { tenant: string }): VNode {
  const sources = useSourceNames(tenant);
  return (
    <Empty
      icon="out"
      title="No subscriptions yet"
      about="A subscription says which events are sent to which URL."
      actions={<Action label="Add a subscription" look="primary" asks={newSubscription(tenant, sources)} />}
      command={curl('POST', `/v1/tenants/${tenant}/subscriptions`, { url: 'https://example.com/webhooks' })}
    />
  );
}
