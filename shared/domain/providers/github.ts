import { checkHmac } from './checks.ts';
import { bodyDigest } from './fields.ts';
import type { Provider } from './provider.ts';

export const github: Provider = {
  secret: 'required',
  options: [],
  verify: (arrival) =>
    checkHmac(arrival, { header: 'x-hub-signature-256', prefix: 'sha256=', secretName: "the webhook's secret" }),
  read: ({ request: { headers, body } }) => ({
    kind: 'event',
    type: headers['x-github-event'],
    // The header is not signed. Tied to the body, it cannot make one event pass for a redelivery of another.
    id: headers['x-github-delivery'] && `${headers['x-github-delivery']} ${bodyDigest(body)}`,
  }),
};
