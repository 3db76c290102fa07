import { checkFreshness, isEd25519Signed, malformedSignature, mismatch, missingSignature } from './checks.ts';
import { bodyDigest, type Fields, jsonFields } from './fields.ts';
import { type Handshake, jsonReply, type Provider, type Reading, type SenderReply } from './provider.ts';

const HEADER = 'x-signature-ed25519';
/** Discord wants a content type even on an empty answer to its ping. */
const NO_CONTENT: SenderReply = { status: 204, contentType: 'application/json', body: '' };

/** Each kind of interaction, with the answer that leaves the real one to a receiver. Autocomplete cannot wait. */
const INTERACTIONS = new Map<unknown, { type: string; answer: object }>([
  [2, { type: 'APPLICATION_COMMAND', answer: { type: 5 } }],
  [3, { type: 'MESSAGE_COMPONENT', answer: { type: 6 } }],
  [4, { type: 'APPLICATION_COMMAND_AUTOCOMPLETE', answer: { type: 8, data: { choices: [] } } }],
  [5, { type: 'MODAL_SUBMIT', answer: { type: 5 } }],
]);

export const discord: Provider = {
  secret: 'required',
  options: ['mode', 'toleranceSeconds'],
  secretFault: (secret) =>
    /^[0-9a-f]{64}$/i.test(secret) ? undefined : "must be the application's public key, which is 64 hex digits",

  verify(arrival) {
    const { headers, body } = arrival.request;
    const signature = headers[HEADER];
    if (!signature) return missingSignature(HEADER);
    if (!/^[0-9a-f]{128}$/i.test(signature)) return malformedSignature(HEADER, 'hex Ed25519');
    const timestamp = headers['x-signature-timestamp'] ?? '';
    const keys = arrival.secrets.map((secret) => Buffer.from(secret, 'hex'));
    return isEd25519Signed(keys, [Buffer.from(signature, 'hex')], Buffer.concat([Buffer.from(timestamp), body]))
      ? checkFreshness(arrival, timestamp)
      : mismatch("the application's public key");
  },

  read({ request, options }) {
    const field = jsonFields(request.body);
    // Type 1 is a ping among interactions, but a real event among webhook events, where it comes with `event`.
    const isEvent = options.mode ? options.mode === 'events' : field('type') === 0 || field('event') !== undefined;
    if (!isEvent) return readInteraction(field);
    if (field('type') === 0) return { kind: 'handshake', reply: NO_CONTENT };
    return { kind: 'event', type: field('event.type'), id: bodyDigest(request.body), reply: NO_CONTENT };
  },
};

function readInteraction(field: Fields): Handshake | Reading {
  if (field('type') === 1) return { kind: 'handshake', reply: jsonReply({ type: 1 }) };
  const known = INTERACTIONS.get(field('type'));
  return { kind: 'event', type: known?.type, id: field('id'), reply: jsonReply(known?.answer ?? { type: 5 }) };
}
