import * as z from 'zod';
import { ingestContracts } from '../../shared/http/ingest-contracts.ts';
import { type Contract, publicRoute, type Route } from '../../shared/http/route.ts';
import { once } from '../../shared/runtime/cache.ts';
import { describeApi } from './openapi.ts';
import { auditRoutes } from './routes/audit.ts';
import { deliveryRoutes } from './routes/deliveries.ts';
import { dlqRoutes } from './routes/dlq.ts';
import { eventPrivacyRoutes } from './routes/event-privacy.ts';
import { eventRoutes } from './routes/events.ts';
import { jobRoutes } from './routes/jobs.ts';
import { keyRoutes } from './routes/keys.ts';
import { operationRoutes } from './routes/operations.ts';
import { portalLinkRoutes } from './routes/portal-links.ts';
import { recoveryRoutes } from './routes/recovery.ts';
import { secretRoutes } from './routes/secrets.ts';
import { sessionRoutes } from './routes/session.ts';
import { sourceRoutes } from './routes/sources.ts';
import { statsRoutes } from './routes/stats.ts';
import { subscriptionActionRoutes } from './routes/subscription-actions.ts';
import { subscriptionRoutes } from './routes/subscriptions.ts';
import { tenantKeyRoutes } from './routes/tenant-key.ts';
import { tenantRoutes } from './routes/tenants.ts';
import { unlockerRoutes } from './routes/unlockers.ts';
import { userRoutes } from './routes/users.ts';

const description = once(() => describeApi(allContracts()));

const openApiRoute = publicRoute(
  {
    method: 'GET',
    path: '/openapi.json',
    operationId: 'getOpenApi',
    summary: 'Describe the API',
    statuses: [200],
    response: z.record(z.string(), z.unknown()),
  },
  async ({ services }) => ({ ...description(), servers: [{ url: services.env.publicUrl }] }),
);

export const adminRoutes: Route[] = [
  ...tenantRoutes,
  ...sourceRoutes,
  ...subscriptionRoutes,
  ...subscriptionActionRoutes,
  ...eventRoutes,
  ...eventPrivacyRoutes,
  ...secretRoutes,
  ...tenantKeyRoutes,
  ...unlockerRoutes,
  ...recoveryRoutes,
  ...deliveryRoutes,
  ...jobRoutes,
  ...dlqRoutes,
  ...operationRoutes,
  ...statsRoutes,
  ...keyRoutes,
  ...userRoutes,
  ...sessionRoutes,
  ...portalLinkRoutes,
  ...auditRoutes,
  openApiRoute,
];

/** The route table of the whole API. */
export function allContracts(): Contract[] {
  return [...ingestContracts, ...adminRoutes];
}
