import { checkHmac } from './checks.ts';
import type { InboundRequest, Provider } from './provider.ts';

export const shopify: Provider = {
  secret: 'required',
  options: [],
  secretFault: (secret) =>
    secret.startsWith('shpat_') ? "is an access token; Shopify signs with the app's client secret" : undefined,

  verify: (arrival) =>
    checkHmac(arrival, {
      header: `${familyOf(arrival.request)}-hmac-sha256`,
      encoding: 'base64',
      secretName: "the app's client secret, or for a webhook made in the store's admin, the key shown there",
    }),

  read({ request }) {
    const header = (name: string): string | undefined => request.headers[`${familyOf(request)}-${name}`];
    // One event id can span several topics and subscriptions, whose payloads differ. The webhook id names one delivery.
    const eventId = header('event-id') && [header('shop-domain'), header('topic'), header('event-id')].join(' ');
    return { kind: 'event', type: header('topic'), id: header('webhook-id') || eventId };
  },
};

/** Shopify's newer Events deliveries drop the `x-` from every header. */
function familyOf({ headers }: InboundRequest): string {
  return headers['shopify-hmac-sha256'] === undefined ? 'x-shopify' : 'shopify';
}
