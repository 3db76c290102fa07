import { checkFreshness, checkHmac, valuesOf } from './checks.ts';
import { jsonFields } from './fields.ts';
import type { Provider } from './provider.ts';

const HEADER = 'paddle-signature';

export const paddle: Provider = {
  secret: 'later',
  options: ['toleranceSeconds'],
  secretFault: (secret) =>
    /^(ntfset_|pdl_(live|sdbx)_apikey_)/.test(secret)
      ? "is an id or an API key; Paddle signs with the destination's pdl_ntfset_ secret key"
      : undefined,

  verify(arrival) {
    const { headers, body } = arrival.request;
    const [timestamp] = valuesOf(headers[HEADER], ';', 'ts=');
    // Paddle's SDK allows five seconds, which a cold start could use up. The usual window applies instead.
    return (
      checkHmac(arrival, {
        header: HEADER,
        signatures: valuesOf(headers[HEADER], ';', 'h1='),
        content: [`${timestamp}:`, body],
        secretName: "this notification destination's secret key",
      }) ?? checkFreshness(arrival, timestamp)
    );
  },

  read({ request }) {
    const field = jsonFields(request.body);
    return { kind: 'event', type: field('event_type'), id: field('event_id') };
  },
};
