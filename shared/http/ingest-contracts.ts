import type { Scope } from '../domain/access.ts';
import { publishInput, type ReceiptView, receiptView } from '../domain/schemas/event.ts';
import { type Contract, TENANT_PATH } from './route.ts';

/** `ingest` serves these routes and `admin` describes them, so their contracts stand where both can reach. */
export const publishContract: Contract<unknown, unknown, ReceiptView> & { scope: Scope } = {
  method: 'POST',
  path: `${TENANT_PATH}/events`,
  operationId: 'publishEvent',
  summary: 'Publish an event',
  scope: 'publish',
  headers: { 'Idempotency-Key': 'For 24 hours, a repeat gets the first answer and another body gets 409.' },
  rawBody: publishInput,
  statuses: [202],
  response: receiptView,
};

export const ingestContracts: Contract[] = [publishContract];
