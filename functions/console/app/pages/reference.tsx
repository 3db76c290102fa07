import type { VNode } from 'preact';
import { EndpointRow } from '../reference/endpoint.tsx';
import { type Description, type Endpoint, endpointsOf } from '../reference/openapi.ts';
import { useQuery } from '../state/address.ts';
import { useLoad } from '../state/load.ts';
import { api } from '../state/session.ts';
import { words } from '../text/format.ts';
import { Filters } from '../ui/filters.tsx';
import { Loaded } from '../ui/loaded.tsx';
import { Card, Empty, Page } from '../ui/page.tsx';

export function Reference(): VNode {
  const query = useQuery('search', 'operation');
  const loading = useLoad(async () => (await api.getOpenApi()) as unknown as Description, 'openapi', 'once');
  const wanted = query.search?.toLowerCase() ?? '';
  const fits = ({ method, path, summary, operationId }: Endpoint) =>
    `${method} ${path} ${summary} ${operationId}`.toLowerCase().includes(wanted);

  function groups(all: Description): VNode | VNode[] {
    const byTag = Map.groupBy(endpointsOf(all).filter(fits), ({ tags }) => tags[0] ?? '');
    if (byTag.size === 0) return <Empty icon="code" title="No route matches" />;
    return [...byTag].map(([tag, endpoints]) => (
      <Card key={tag} title={tag === 'dlq' ? 'SQS dead-letter queue' : words(tag)}>
        {endpoints.map((each) => (
          <EndpointRow key={each.operationId} all={all} endpoint={each} open={each.operationId === query.operation} />
        ))}
      </Card>
    ));
  }

  return (
    <Page
      title="API reference"
      about="Every route of this deployment. Errors are problem+json, with a stable code."
      actions={
        <a class="button" href="/openapi.json" target="_blank" rel="noopener">
          openapi.json
        </a>
      }
    >
      <div class="list">
        <Filters fields={[{ name: 'search', label: 'Search', placeholder: 'retry' }]} query={query} />
      </div>
      <Loaded from={loading}>{groups}</Loaded>
    </Page>
  );
}
