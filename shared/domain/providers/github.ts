import { checkHmac } from './checks.ts';
import type { Provider } from './provider.ts';

export const github: Provider = {
  secret: 'required',
  options: [],
  verify: (arrival) =>
    checkHmac(arrival, { header: 'x-hub-signature-256', prefix: 'sha256=', secretName: "the webhook's secret" }),
  read: ({ request: { headers } }) => ({
    kind: 'event',
    type: headers['x-github-event'],
    id: headers['x-github-delivery'],
  }),
};
