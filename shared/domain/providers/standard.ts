import { unescape as percentDecode } from 'node:querystring';
import { signingSecretFault } from '../signing.ts';
import {
  checkFreshness,
  checkHmac,
  isEd25519Signed,
  malformedSignature,
  mismatch,
  missingSignature,
  valuesOf,
} from './checks.ts';
import { jsonFields } from './fields.ts';
import type { Arrival, InboundRequest, Provider, Refusal } from './provider.ts';

const PUBLIC_KEY = /^whpk_[A-Za-z0-9+/]{43}=$/;
const ED25519_SIGNATURE = /^[A-Za-z0-9+/]{86}==$/;
/** Each Ed25519 check hashes the whole body again, for a sender who is not yet known. */
const MOST_ED25519_SIGNATURES = 8;

/** Standard Webhooks, and Svix, which names the same headers `svix-*`. */
export const standard: Provider = {
  secret: 'later',
  options: ['toleranceSeconds'],

  secretFault(secret) {
    if (!/^wh[sp]k_/.test(secret)) return signingSecretFault('standard', secret);
    return PUBLIC_KEY.test(secret) ? undefined : 'must be the public key: whpk_ followed by padded base64 of 32 bytes';
  },

  verify(arrival) {
    const { request, secrets } = arrival;
    const family = familyOf(request);
    const timestamp = request.headers[`${family}-timestamp`];
    const head = `${request.headers[`${family}-id`]}.${timestamp}.`;
    // A public key must never serve as an HMAC key: anyone could sign with it.
    const refusals = [...Map.groupBy(secrets, (secret) => (PUBLIC_KEY.test(secret) ? checkV1a : checkV1))].map(
      ([check, keys]) => check({ ...arrival, secrets: keys }, `${family}-signature`, head),
    );
    if (refusals.includes(undefined)) return checkFreshness(arrival, timestamp);
    return refusals.find((refusal) => refusal?.reason === 'signature_mismatch') ?? refusals[0];
  },

  read: ({ request }) => ({
    kind: 'event',
    type: sealpostType(request) ?? jsonFields(request.body)('type'),
    id: request.headers[`${familyOf(request)}-id`],
  }),
};

/** Another Sealpost gives the type in a header, since a payload need not hold it. */
export function sealpostType({ headers }: InboundRequest): string | undefined {
  const type = headers['webhook-event-type'];
  return type ? percentDecode(type) : undefined;
}

function familyOf({ headers }: InboundRequest): string {
  return headers['webhook-signature'] === undefined && headers['svix-signature'] !== undefined ? 'svix' : 'webhook';
}

function checkV1(arrival: Arrival, header: string, head: string): Refusal | undefined {
  return checkHmac(arrival, {
    header,
    encoding: 'base64',
    signatures: valuesOf(arrival.request.headers[header], ' ', 'v1,'),
    content: [head, arrival.request.body],
    keys: arrival.secrets.map(keyBytes),
    secretName: "this endpoint's whsec_ secret",
  });
}

function checkV1a({ request, secrets }: Arrival, header: string, head: string): Refusal | undefined {
  if (!request.headers[header]) return missingSignature(header);
  const signatures = valuesOf(request.headers[header], ' ', 'v1a,')
    .filter((signature) => ED25519_SIGNATURE.test(signature))
    .slice(0, MOST_ED25519_SIGNATURES)
    .map((signature) => Buffer.from(signature, 'base64'));
  if (signatures.length === 0) return malformedSignature(header, 'v1a');
  const message = Buffer.concat([Buffer.from(head), request.body]);
  return isEd25519Signed(secrets.map(keyBytes), signatures, message) ? undefined : mismatch("the sender's whpk_ key");
}

function keyBytes(secret: string): Buffer {
  return Buffer.from(secret.replace(/^(whsec|whpk)_/, ''), 'base64');
}
