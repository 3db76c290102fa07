import { signingSecretFault } from '../signing.ts';
import { checkCredential } from './checks.ts';
import type { Provider } from './provider.ts';
import { standard } from './standard.ts';

const TOKEN_HEADER = 'x-gitlab-token';

/** GitLab sends its secret token as it is. Its signing token, a `whsec_` secret, signs as Standard Webhooks does. */
export const gitlab: Provider = {
  secret: 'required',
  options: ['toleranceSeconds'],

  verify(arrival) {
    const { headers } = arrival.request;
    const refusal = checkCredential(headers[TOKEN_HEADER], arrival.secrets, `${TOKEN_HEADER} header`);
    const secrets = arrival.secrets.filter(
      (secret) => secret.startsWith('whsec_') && !signingSecretFault('standard', secret),
    );
    return refusal && headers['webhook-signature'] && secrets.length > 0
      ? standard.verify({ ...arrival, secrets })
      : refusal;
  },

  read: ({ request: { headers } }) => ({
    kind: 'event',
    type: headers['x-gitlab-event'],
    // Not X-Gitlab-Event-UUID, which is shared by the events that one webhook sets off.
    id: headers['webhook-id'] ?? headers['idempotency-key'],
    credentials: { headers: [TOKEN_HEADER] },
  }),
};
