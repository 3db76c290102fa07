import { createHash, createHmac, createPublicKey, timingSafeEqual, verify } from 'node:crypto';
import { SECOND } from '../time.ts';
import { type Arrival, type Refusal, refused, type SourceOptions } from './provider.ts';

type Content = readonly (string | Buffer)[];

export interface HmacScheme extends Pick<SourceOptions, 'algorithm' | 'encoding' | 'prefix'> {
  header: string;
  /** What the sender calls its secret, so that an operator knows which one to look for. */
  secretName: string;
  /** The parts that are signed, in order. By default, the body. */
  content?: Content;
  /** The signatures in a header that can hold several. By default, the whole header after `prefix`. */
  signatures?: readonly string[];
  keys?: Content;
}

const DEFAULT_TOLERANCE_SECONDS = 300;
/** No timestamp in seconds is this large before the year 5000, and none in milliseconds this small after 1973. */
const LEAST_MILLISECONDS = 1e11;

export function checkHmac({ request, secrets }: Arrival, scheme: HmacScheme): Refusal | undefined {
  const { header, algorithm = 'sha256', encoding = 'hex', prefix = '', content = [request.body] } = scheme;
  const value = request.headers[header]?.trim();
  if (!value) return missingSignature(header);

  const expected = (scheme.keys ?? secrets).map((key) => {
    const hmac = createHmac(algorithm, key);
    for (const part of content) hmac.update(part);
    return hmac.digest(encoding);
  });
  const offered = (scheme.signatures ?? (value.startsWith(prefix) ? [value.slice(prefix.length)] : []))
    .filter((signature) => signature.length === expected[0]?.length)
    .map((signature) => (encoding === 'hex' ? signature.toLowerCase() : signature));

  if (offered.length === 0) return malformedSignature(header, `${encoding} HMAC-${algorithm.toUpperCase()}`);
  return offered.some((signature) => isOneOf(signature, expected)) ? undefined : mismatch(scheme.secretName);
}

/** Runs after the signature is checked, so a stale timestamp tells the operator that the secret is right. */
export function checkFreshness(
  { options, now }: Arrival,
  timestamp: unknown,
  defaultToleranceSeconds: number = DEFAULT_TOLERANCE_SECONDS,
): Refusal | undefined {
  const isScalar = typeof timestamp === 'string' || typeof timestamp === 'number';
  if (!isScalar || !/^\d{1,15}$/.test(String(timestamp))) {
    return refused('invalid_timestamp', 'The timestamp is missing or is not a Unix time');
  }
  const time = Number(timestamp);
  const age = Math.trunc((now - (time < LEAST_MILLISECONDS ? time * SECOND : time)) / SECOND);
  const tolerance = options.toleranceSeconds ?? defaultToleranceSeconds;
  if (Math.abs(age) <= tolerance) return undefined;
  const distance = age > 0 ? `${age} s old` : `${-age} s in the future`;
  return refused(
    'stale_timestamp',
    `The signature is right, but its timestamp is ${distance} (${tolerance} s allowed)`,
  );
}

export function checkCredential(
  given: string | undefined,
  valid: readonly string[],
  where: string,
): Refusal | undefined {
  if (!given) return refused('missing_credentials', `The request has no ${where}`);
  return isOneOf(given, valid) ? undefined : refused('wrong_credentials', `The ${where} does not match the source's`);
}

export function isEd25519Signed(
  publicKeys: readonly Buffer[],
  signatures: readonly Buffer[],
  message: Buffer,
): boolean {
  return publicKeys.some((bytes) => {
    const key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: bytes.toString('base64url') } });
    return signatures.some((signature) => verify(null, message, key, signature));
  });
}

/** The values of one name in a header such as `t=1,v1=a,v1=b`. */
export function valuesOf(header: string | undefined, separator: string | RegExp, label: string): string[] {
  const parts = (header ?? '').split(separator).map((part) => part.trim());
  return parts.filter((part) => part.startsWith(label)).map((part) => part.slice(label.length));
}

export function missingSignature(header: string): Refusal {
  return refused('missing_signature', `The request has no ${header} header. Is a secret set at the sender?`);
}

export function malformedSignature(header: string, form: string): Refusal {
  return refused('malformed_signature', `The ${header} header holds no complete ${form} signature`);
}

export function mismatch(secretName: string): Refusal {
  const advice = `Check that the source's secret is ${secretName}, and that nothing changes the body on its way`;
  return refused('signature_mismatch', `The signature does not match. ${advice}`);
}

/** Comparing digests takes the same time wherever two texts differ, in length too. */
function isOneOf(given: string, valid: readonly string[]): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return valid.some((text) => timingSafeEqual(digest(given), digest(text)));
}
