import { checkFreshness, checkHmac } from './checks.ts';
import type { Provider } from './provider.ts';
import { sealpostType } from './standard.ts';

export const hookd: Provider = {
  secret: 'required',
  options: ['toleranceSeconds'],

  verify(arrival) {
    const timestamp = arrival.request.headers['x-webhook-timestamp'];
    return (
      checkHmac(arrival, {
        header: 'x-webhook-signature',
        content: [`${timestamp}.`, arrival.request.body],
        secretName: "the go-hookd subscription's secret",
      }) ?? checkFreshness(arrival, timestamp)
    );
  },

  read: ({ request }) => ({
    kind: 'event',
    type: request.headers['x-webhook-event-type'] ?? sealpostType(request),
    id: request.headers['x-webhook-delivery-id'],
  }),
};
