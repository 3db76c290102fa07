import type { VNode } from 'preact';
import type { Job } from '../../../../shared/sdk/client.ts';
import { api } from '../state/session.ts';
import { curl } from '../text/curl.ts';
import { count, words } from '../text/format.ts';
import { List } from '../ui/list.tsx';
import { Empty, Page, type PageProps } from '../ui/page.tsx';
import { Badge, Time } from '../ui/status.tsx';
import { byId, type Column, Lead } from '../ui/table.tsx';

export const JOB_COLUMNS: Column<Job>[] = [
  ['Job', ({ id, kind }) => <Lead title={words(kind)} detail={id} />, 'main'],
  ['Status', (row) => (row.status === 'done' ? <Badge tone="good">Done</Badge> : <progress aria-label="Running" />)],
  ['Examined', (row) => count(row.examined)],
  ['Changed', (row) => count(row.changed)],
  ['Started', (row) => <Time at={row.createdAt} />],
];

export function Jobs({ tenant }: PageProps): VNode {
  const command = curl('POST', `/v1/tenants/${tenant}/dead-letters/retry`, { eventType: 'order.*' });
  const about = "Retry or purge dead letters, or replay events from a subscription's page.";
  return (
    <Page title="Bulk jobs" about="Replays, bulk retries and purges. They carry on if you leave.">
      <List
        read={(query) => api.listJobs({ ...query, tenant })}
        live
        keyOf={byId}
        columns={JOB_COLUMNS}
        empty={<Empty icon="jobs" title="No bulk jobs yet" about={about} command={command} />}
      />
    </Page>
  );
}
