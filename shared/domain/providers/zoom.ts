import { createHmac } from 'node:crypto';
import { checkFreshness, checkHmac } from './checks.ts';
import { bodyDigest, jsonFields } from './fields.ts';
import { jsonReply, type Provider } from './provider.ts';

export const zoom: Provider = {
  secret: 'required',
  options: ['toleranceSeconds'],

  verify(arrival) {
    const timestamp = arrival.request.headers['x-zm-request-timestamp'];
    return (
      checkHmac(arrival, {
        header: 'x-zm-signature',
        prefix: 'v0=',
        content: [`v0:${timestamp}:`, arrival.request.body],
        secretName: "the app's secret token, not its client secret",
      }) ?? checkFreshness(arrival, timestamp)
    );
  },

  read(arrival) {
    const { body } = arrival.request;
    const field = jsonFields(body);
    const plainToken = field('payload.plainToken');
    if (field('event') !== 'endpoint.url_validation' || typeof plainToken !== 'string') {
      // Zoom may send its old verification token as `Authorization`, which is never forwarded.
      return { kind: 'event', type: field('event'), id: bodyDigest(body) };
    }
    // The answer signs text of the caller's choice, so it uses only the secret that the caller has shown it holds.
    const secret = arrival.secrets.find((one) => zoom.verify({ ...arrival, secrets: [one] }) === undefined) ?? '';
    const encryptedToken = createHmac('sha256', secret).update(plainToken).digest('hex');
    return { kind: 'handshake', reply: jsonReply({ plainToken, encryptedToken }) };
  },
};
