import { checkHmac, valuesOf } from './checks.ts';
import { bodyDigest, formFields, queryOf } from './fields.ts';
import { type InboundRequest, type Provider, refused, type SenderReply } from './provider.ts';

/** For a call or a message, Twilio logs an error unless the answer is TwiML. */
const EMPTY_TWIML: SenderReply = { status: 200, contentType: 'text/xml', body: '<Response/>' };

export const twilio: Provider = {
  secret: 'required',
  options: [],
  secretFault: (secret) =>
    /^AC[0-9a-f]{32}$/.test(secret) ? 'is an account SID; Twilio signs with the auth token' : undefined,

  verify(arrival) {
    const { request } = arrival;
    const bodyHash = queryOf(request).get('bodySHA256');
    // Without a hash, any body is read as a form, whatever its content type claims, so that none goes unsigned.
    const fields = bodyHash === null ? signedFields(formFields(request.body)) : '';
    const [algorithm] = valuesOf(request.headers['x-twilio-webhooks-signature-settings'], ',', 'algorithm=');
    const refusals = spellingsOf(request.url).map((url) =>
      checkHmac(arrival, {
        header: 'x-twilio-signature',
        algorithm: algorithm?.toUpperCase() === 'HMAC_SHA256' ? 'sha256' : 'sha1',
        encoding: 'base64',
        content: [url, fields],
        secretName: "the account's auth token, that Twilio calls the source's exact URL",
      }),
    );
    if (!refusals.includes(undefined)) return refusals[0];
    if (bodyHash === null || bodyHash === bodyDigest(request.body)) return undefined;
    return refused('signature_mismatch', 'The signature is right, but the body does not match its bodySHA256');
  },

  read: ({ request }) => ({
    kind: 'event',
    type: typeOf(request),
    id: request.headers['i-twilio-idempotency-token'],
    reply: EMPTY_TWIML,
  }),
};

/** Each name and value, sorted, with no separators. A repeated pair counts once. */
function signedFields(form: URLSearchParams): string {
  const byName = Map.groupBy(form, ([name]) => name);
  return [...byName.keys()]
    .sort()
    .flatMap((name) => [...new Set(byName.get(name)?.map(([, value]) => name + value))].sort())
    .join('');
}

/** Some Twilio products sign the URL with its port and some without. */
function spellingsOf(url: string): string[] {
  const [, origin = url, port, rest = ''] = /^(https?:\/\/[^/?]+?)(:\d+)?([/?].*)?$/s.exec(url) ?? [];
  return [origin + rest, origin + (port ?? (url.startsWith('https:') ? ':443' : ':80')) + rest];
}

/** Only some products name their events. For messages and calls, the status serves. */
function typeOf(request: InboundRequest): string | undefined {
  const fields = request.method === 'GET' ? queryOf(request) : formFields(request.body);
  const message = fields.get('MessageStatus') ?? fields.get('SmsStatus');
  const call = fields.get('CallStatus');
  return fields.get('EventType') ?? (message ? `message.${message}` : call ? `call.${call}` : undefined);
}
