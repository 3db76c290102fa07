import { checkFreshness, checkHmac, valuesOf } from './checks.ts';
import { jsonFields } from './fields.ts';
import type { Provider } from './provider.ts';

const HEADER = 'stripe-signature';

export const stripe: Provider = {
  secret: 'later',
  options: ['toleranceSeconds'],
  secretFault: (secret) =>
    /^[spr]k_(live|test)_/.test(secret) ? "is an API key; Stripe signs with the endpoint's whsec_ secret" : undefined,

  verify(arrival) {
    const { headers, body } = arrival.request;
    const [timestamp] = valuesOf(headers[HEADER], ',', 't=');
    // Despite its prefix, the secret is not decoded: the whole text is the key.
    return (
      checkHmac(arrival, {
        header: HEADER,
        signatures: valuesOf(headers[HEADER], ',', 'v1='),
        content: [`${timestamp}.`, body],
        secretName: "this endpoint's signing secret (test mode, live mode and the Stripe CLI each have their own)",
      }) ?? checkFreshness(arrival, timestamp)
    );
  },

  read({ request }) {
    const field = jsonFields(request.body);
    return { kind: 'event', type: field('type'), id: field('id') };
  },
};
