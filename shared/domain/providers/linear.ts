import { checkFreshness, checkHmac } from './checks.ts';
import { jsonFields } from './fields.ts';
import type { Provider } from './provider.ts';

const TOLERANCE_SECONDS = 60;

export const linear: Provider = {
  secret: 'later',
  options: ['toleranceSeconds'],
  secretFault: (secret) =>
    secret.startsWith('lin_api_') ? "is an API key; Linear signs with the webhook's signing secret" : undefined,

  // The Linear-Timestamp header is not signed, so only the time in the body counts.
  verify: (arrival) =>
    checkHmac(arrival, { header: 'linear-signature', secretName: "the webhook's signing secret" }) ??
    checkFreshness(arrival, jsonFields(arrival.request.body)('webhookTimestamp'), TOLERANCE_SECONDS),

  read: ({ request: { headers, body } }) => ({
    kind: 'event',
    type: jsonFields(body)('type') ?? headers['linear-event'],
    id: headers['linear-delivery'],
  }),
};
