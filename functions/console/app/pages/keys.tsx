import type { VNode } from 'preact';
import type { ApiKey } from '../../../../shared/sdk/client.ts';
import { newKey, revokeKey } from '../forms/access.ts';
import { api } from '../state/session.ts';
import { curl } from '../text/curl.ts';
import { Action } from '../ui/action.tsx';
import { List } from '../ui/list.tsx';
import { Empty, Page, type PageProps } from '../ui/page.tsx';
import { Chips, Time } from '../ui/status.tsx';
import { byId, type Column, Lead } from '../ui/table.tsx';

const COLUMNS: Column<ApiKey>[] = [
  ['Key', ({ id, name, prefix }) => <Lead title={name ?? id} detail={`${prefix}…`} />, 'main'],
  ['Tenant', (row) => <span class="clip">{row.tenant ?? 'All'}</span>],
  ['Scopes', (row) => <Chips items={row.scopes} />],
  ['Expires', (row) => (row.expiresAt ? <Time at={row.expiresAt} /> : 'Never')],
  ['Created', (row) => <Time at={row.createdAt} />],
  ['Actions', (row) => <Action label="Revoke" look="danger" asks={revokeKey(row)} />, 'end'],
];

export function Keys({ tenant }: PageProps): VNode {
  const command = curl('POST', '/v1/keys', { name: 'checkout', tenant: tenant || undefined, scopes: ['publish'] });
  const about = 'Give each service a key of its own, with only the scopes that it needs.';
  return (
    <Page
      title="API keys"
      about="For services and scripts. Only a hash of each is stored."
      actions={<Action label="New key" icon="plus" look="primary" asks={newKey(tenant)} />}
    >
      <List
        read={(query) => api.listKeys({ tenant: tenant || undefined, ...query })}
        filters={tenant ? [] : [{ name: 'tenant', label: 'Tenant id' }]}
        keyOf={byId}
        columns={COLUMNS}
        empty={<Empty icon="key" title="No API keys yet" about={about} command={command} />}
      />
    </Page>
  );
}
