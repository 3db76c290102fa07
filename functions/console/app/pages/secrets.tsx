import type { VNode } from 'preact';
import { newSecret } from '../forms/secret.ts';
import { pathTo } from '../state/address.ts';
import { useSourceNames, useSubscriptionNames } from '../state/names.ts';
import { api } from '../state/session.ts';
import { curl } from '../text/curl.ts';
import { Action } from '../ui/action.tsx';
import { List } from '../ui/list.tsx';
import { Empty, Page, type PageProps } from '../ui/page.tsx';
import { Time } from '../ui/status.tsx';
import { Lead } from '../ui/table.tsx';

export function Secrets({ tenant }: PageProps): VNode {
  const owners = new Map([...useSubscriptionNames(tenant), ...useSourceNames(tenant)]);
  const lead = ({ name }: { name: string }) => {
    const owner = owners.get(name.replace(/^(subscriptions|sources)\//, ''));
    return <Lead href={pathTo(tenant, `/secrets/${name}`)} title={owner ?? name} detail={owner && name} />;
  };
  const command = curl('PUT', `/v1/tenants/${tenant}/secrets/partners/token`, { value: 'CHANGE-ME' });
  const about = 'Signing secrets appear here by themselves. Add your own to use them in headers.';
  return (
    <Page
      title="Secrets"
      about="Versioned, and sealed under this tenant's key."
      actions={<Action label="New secret" icon="plus" look="primary" asks={newSecret(tenant)} />}
    >
      <List
        read={(query) => api.listSecrets({ ...query, tenant })}
        filters={[{ name: 'name', label: 'Name contains' }]}
        keyOf={({ name }) => name}
        columns={[
          ['Secret', lead, 'main'],
          ['Current version', (row) => <code>{row.currentVersion}</code>],
          ['Versions', (row) => row.versionCount],
          ['Changed', (row) => <Time at={row.updatedAt} />],
        ]}
        empty={<Empty icon="lock" title="No secrets yet" about={about} command={command} />}
      />
    </Page>
  );
}
