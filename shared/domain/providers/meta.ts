import { checkCredential, checkHmac } from './checks.ts';
import { bodyDigest, jsonFields, queryOf } from './fields.ts';
import { type InboundRequest, type Provider, refused } from './provider.ts';

export const meta: Provider = {
  secret: 'required',
  options: ['verifyToken'],

  verify(arrival) {
    const { request, options } = arrival;
    if (!isHandshake(request)) {
      const secretName = 'the app secret, not the verify token';
      return checkHmac(arrival, { header: 'x-hub-signature-256', prefix: 'sha256=', secretName });
    }
    if (!options.verifyToken) return refused('no_secret', "Meta's handshake needs the source's options.verifyToken");
    const given = queryOf(request).get('hub.verify_token') ?? undefined;
    return checkCredential(given, [options.verifyToken], 'hub.verify_token parameter');
  },

  read({ request }) {
    if (isHandshake(request)) {
      const body = queryOf(request).get('hub.challenge') ?? '';
      return { kind: 'handshake', reply: { status: 200, contentType: 'text/plain; charset=utf-8', body } };
    }
    // One request can batch changes to several fields, so only the object names it as a whole.
    return { kind: 'event', type: jsonFields(request.body)('object'), id: bodyDigest(request.body) };
  },
};

function isHandshake(request: InboundRequest): boolean {
  return request.method === 'GET' && queryOf(request).get('hub.mode') === 'subscribe';
}
