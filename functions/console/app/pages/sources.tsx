import type { VNode } from 'preact';
import { optionsOf } from '../forms/common.ts';
import { PROVIDERS } from '../forms/providers.ts';
import { newSource, PROVIDER_FIELD } from '../forms/source.ts';
import { pathTo } from '../state/address.ts';
import { sourceLabel } from '../state/names.ts';
import { api } from '../state/session.ts';
import { curl } from '../text/curl.ts';
import { Action } from '../ui/action.tsx';
import { List } from '../ui/list.tsx';
import { Empty, Page, type PageProps } from '../ui/page.tsx';
import { Time } from '../ui/status.tsx';
import { byId, Lead } from '../ui/table.tsx';
import { SourceBadge } from './source.tsx';

export function Sources({ tenant }: PageProps): VNode {
  const command = curl('POST', `/v1/tenants/${tenant}/sources`, { provider: 'github', secret: 'CHANGE-ME' });
  const about = 'A source is a URL to give to GitHub, Stripe or any other sender.';
  return (
    <Page
      title="Sources"
      about="URLs that receive webhooks, verify them and store them."
      actions={<Action label="New source" icon="plus" look="primary" asks={newSource(tenant)} />}
    >
      <List
        read={(query) => api.listSources({ ...query, tenant })}
        filters={[
          PROVIDER_FIELD,
          { name: 'status', label: 'Status', kind: 'select', options: optionsOf('active', 'disabled') },
        ]}
        keyOf={byId}
        columns={[
          [
            'Source',
            (row) => <Lead href={pathTo(tenant, `/sources/${row.id}`)} title={sourceLabel(row)} detail={row.id} />,
            'main',
          ],
          ['Status', (row) => <SourceBadge source={row} />],
          ['Provider', (row) => PROVIDERS[row.provider].label],
          ['Created', (row) => <Time at={row.createdAt} />],
        ]}
        empty={<Empty icon="in" title="No sources yet" about={about} command={command} />}
      />
    </Page>
  );
}
