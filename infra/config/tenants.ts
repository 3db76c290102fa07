import * as z from 'zod';
import { isId } from '../../shared/domain/ids.ts';
import { LIMITS } from '../../shared/domain/limits.ts';
import { nameSchema } from '../../shared/domain/schemas/common.ts';
import { sourceInput, sourceStatusSchema } from '../../shared/domain/schemas/source.ts';
import { subscriptionInput, subscriptionStatusSchema } from '../../shared/domain/schemas/subscription.ts';
import { tenantIdSchema, tenantInput } from '../../shared/domain/schemas/tenant.ts';

/** The API trims names, so two keys that differ only in outer spaces would be one resource. */
const resourceName = z
  .string()
  .refine((name) => name === name.trim(), 'must not start or end with a space')
  .pipe(nameSchema);

// Here `status` has no default: applying the file must not resume what someone has paused or disabled.
const source = z
  .strictObject(sourceInput.shape)
  .omit({ name: true })
  .extend({ status: sourceStatusSchema.optional() })
  .superRefine((fields, context) => {
    // zod cannot omit a field from a refined schema, so the API's rules across fields are run from here.
    if (context.issues.length > 0) return;
    for (const { path, message } of sourceInput.safeParse(fields).error?.issues ?? []) {
      context.addIssue({ code: 'custom', path, message });
    }
  });

const subscription = subscriptionInput.omit({ name: true }).extend({
  sources: z.array(nameSchema).min(1).max(100).optional().describe('Only events from these sources, by name or id.'),
  status: subscriptionStatusSchema.optional(),
});

const tenant = tenantInput
  .extend({
    sources: z.record(resourceName, source).default({}).describe('Inbound URLs, by name.'),
    subscriptions: z
      .record(resourceName, subscription)
      .refine(
        (subscriptions) => Object.keys(subscriptions).length <= LIMITS.subscriptionsPerTenant,
        `must be at most ${LIMITS.subscriptionsPerTenant}`,
      )
      .default({})
      .describe('Where events go, by name.'),
  })
  .superRefine(({ sources, subscriptions }, context) => {
    for (const [name, { sources: wanted = [] }] of Object.entries(subscriptions)) {
      for (const [index, sourceName] of wanted.entries()) {
        if (Object.hasOwn(sources, sourceName) || isId('src', sourceName)) continue;
        const message = "is neither a name under this tenant's sources nor a source id";
        context.addIssue({ code: 'custom', path: ['subscriptions', name, 'sources', index], message });
      }
    }
  });

export const tenantsSchema = z
  .record(tenantIdSchema, tenant)
  .default({})
  .describe('Tenants with their sources and subscriptions, by tenant id.');

/** A key under `sources` or `subscriptions` is that resource's `name` in the API. */
export type Tenants = z.output<typeof tenantsSchema>;
