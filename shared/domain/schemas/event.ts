import * as z from 'zod';
import { OPERATIONAL_PREFIX } from '../matching.ts';
import { eventTypeSchema, idSchema, metadataSchema, timeSchema } from './common.ts';
import { signatureSchema, signingSecretSchema, urlSchema } from './subscription.ts';

export const publishedTypeSchema = eventTypeSchema
  .refine((type) => !type.includes('*'), 'must not hold "*", which only patterns use')
  .refine((type) => !type.startsWith(OPERATIONAL_PREFIX), `must not start with "${OPERATIONAL_PREFIX}"`);

const destinationSchema = z.strictObject({
  url: urlSchema,
  secret: signingSecretSchema,
  signature: signatureSchema.default('standard'),
});
export type Destination = z.output<typeof destinationSchema>;

export const publishInput = z
  .strictObject({
    type: publishedTypeSchema,
    payload: z
      .unknown()
      .refine((value) => value !== undefined, 'is required')
      .describe('Any JSON value. It is delivered exactly as it stands in the request.'),
    metadata: metadataSchema.default({}),
    subscriptionId: idSchema('sub').optional().describe('Deliver to this subscription alone, whatever it listens for.'),
    destination: destinationSchema.optional().describe('Deliver here alone, without a subscription.'),
  })
  .refine((input) => !(input.subscriptionId && input.destination), {
    path: ['destination'],
    error: 'cannot be combined with subscriptionId',
  });

export const receiptView = z
  .object({ id: z.string(), deliveries: z.array(z.object({ id: z.string(), subscriptionId: z.string().nullable() })) })
  .meta({ id: 'Receipt' });
export type ReceiptView = z.output<typeof receiptView>;

export const eventView = z
  .object({
    id: z.string(),
    type: z.string(),
    origin: z.enum(['api', 'source', 'operational']),
    sourceId: z.string().nullable(),
    contentType: z.string().nullable(),
    size: z.int(),
    metadata: metadataSchema,
    request: z
      .object({ method: z.string(), query: z.string(), headers: z.record(z.string(), z.string()) })
      .nullable()
      .describe('How it reached its source.'),
    destination: z.object({ url: z.string() }).nullable(),
    deliveryCount: z.int().describe('The deliveries it had when it was accepted.'),
    createdAt: timeSchema,
  })
  .meta({ id: 'Event' });
export type EventView = z.output<typeof eventView>;
