import { LIMITS } from '../limits.ts';
import { bodyDigest } from './fields.ts';
import {
  type Arrival,
  type Credentials,
  type Handshake,
  type Refusal,
  refused,
  type SenderReply,
  type SourceOptions,
} from './provider.ts';
import { PROVIDERS, type ProviderName } from './table.ts';

export interface Acceptance {
  kind: 'accepted';
  eventType: string;
  /** The same on each redelivery of one event to this source. At most 256 characters. */
  senderId: string | undefined;
  /** What the sender must be told once the event is stored. If absent, any 200 will do. */
  reply: SenderReply | undefined;
  credentials: Credentials;
}

export type Verdict = Refusal | Handshake | Acceptance;

const FALLBACK_TYPE = 'webhook';

/** Decides what a request to a source is. Nothing in it is read or answered until it is verified. */
export function verdictOn(name: ProviderName, given: Arrival): Verdict {
  const provider = PROVIDERS[name];
  // The vault takes any text as a new version, and a malformed key could decode to one that anyone can guess.
  const secrets = given.secrets.filter((secret) => sourceSecretFault(name, secret, given.options) === undefined);
  if (provider.secret !== 'none' && secrets.length === 0) {
    const fault =
      given.secrets[0] === undefined ? 'is not set' : sourceSecretFault(name, given.secrets[0], given.options);
    return refused('no_secret', `The source's secret ${fault}`);
  }

  const arrival = { ...given, secrets };
  const reading = provider.verify(arrival) ?? provider.read(arrival);
  if (reading.kind !== 'event') return reading;
  return {
    kind: 'accepted',
    eventType: eventTypeOf(reading.type),
    senderId: senderIdOf(reading.id),
    reply: reading.reply,
    credentials: { headers: [], query: [], ...reading.credentials },
  };
}

/** Why a source of this provider cannot use `secret`, in words that do not repeat it. */
export function sourceSecretFault(name: ProviderName, secret: string, options: SourceOptions = {}): string | undefined {
  const provider = PROVIDERS[name];
  if (provider.secret === 'none') return `is not used by the ${name} provider`;
  return secret === '' ? 'must not be empty' : provider.secretFault?.(secret, options);
}

/** A verified event is never refused for its type. */
function eventTypeOf(found: unknown): string {
  const text =
    textOf(found)
      ?.replace(/\p{Cc}+/gu, ' ')
      .trim() ?? '';
  return text.slice(0, LIMITS.eventTypeLength).toWellFormed().trimEnd() || FALLBACK_TYPE;
}

function senderIdOf(found: unknown): string | undefined {
  const id = textOf(found) || undefined;
  return id !== undefined && id.length > LIMITS.idempotencyKeyLength ? bodyDigest(Buffer.from(id)) : id;
}

/** A larger number has been rounded in parsing, and could pass for the id of another event. */
function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : undefined;
}
