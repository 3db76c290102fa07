import { randomInt } from 'node:crypto';

/**
 * Ids are Crockford base32: 10 digits of time, 2 that order ids made in one millisecond, then randomness.
 * An event's id also holds its shard, and a delivery's id is its event's and its subscription's put together,
 * so any of them leads straight to its item.
 */
const DIGITS = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
const PREFIX = 4;
const TIME = 10;
const ORDER = 2;
const SHARD = 2;
const EVENT_LENGTH = 26;
const PLAIN_LENGTH = 20;

export type Id<Prefix extends string> = `${Prefix}_${string}`;
export type EventId = Id<'evt'>;
export type DeliveryId = Id<'dlv'>;
export type SubscriptionId = Id<'sub'>;
export type SourceId = Id<'src'>;
export type JobId = Id<'job'>;

/** Whom a delivery is for: a subscription, or the event's own one-off destination. */
export type Recipient = SubscriptionId | typeof DIRECT;
export const DIRECT = 'direct';

let last = { time: 0, order: 0 };

function encode(value: number, length: number): string {
  return length === 0 ? '' : encode(Math.floor(value / 32), length - 1) + DIGITS[value % 32];
}

function decode(text: string): number {
  let value = 0;
  for (const digit of text) value = value * 32 + DIGITS.indexOf(digit);
  return value;
}

function stamp(time: number): string {
  last = { time, order: time === last.time ? (last.order + 1) % 32 ** ORDER : 0 };
  return encode(time, TIME) + encode(last.order, ORDER);
}

export function randomDigits(length: number): string {
  let digits = '';
  while (digits.length < length) digits += DIGITS[randomInt(32)];
  return digits;
}

export function newId<Prefix extends string>(prefix: Prefix, now: number): Id<Prefix> {
  return `${prefix}_${stamp(now)}${randomDigits(PLAIN_LENGTH - TIME - ORDER)}`;
}

export function newEventId(now: number, shard: number): EventId {
  return `evt_${stamp(now)}${encode(shard, SHARD)}${randomDigits(EVENT_LENGTH - TIME - ORDER - SHARD)}`;
}

export function isId<Prefix extends string>(prefix: Prefix, text: string): text is Id<Prefix> {
  const lengths = { evt: [EVENT_LENGTH], dlv: [EVENT_LENGTH, EVENT_LENGTH + PLAIN_LENGTH] }[prefix as string];
  const body = text.slice(prefix.length + 1);
  return (
    text.startsWith(`${prefix}_`) &&
    /^[0-9A-HJKMNP-TV-Z]+$/.test(body) &&
    (lengths ?? [PLAIN_LENGTH]).includes(body.length)
  );
}

export function timeOf(id: Id<string>): number {
  return decode(id.slice(PREFIX, PREFIX + TIME));
}

export function shardOf(id: EventId | DeliveryId): number {
  return decode(id.slice(PREFIX + TIME + ORDER, PREFIX + TIME + ORDER + SHARD));
}

/** Sorts after every id made before `time` and before every id made at or after it. */
export function idFloor<Prefix extends string>(prefix: Prefix, time: number): Id<Prefix> {
  return `${prefix}_${encode(Math.max(0, Math.floor(time)), TIME)}`;
}

export function deliveryIdOf(eventId: EventId, recipient: Recipient): DeliveryId {
  return `dlv_${eventId.slice(PREFIX)}${recipient === DIRECT ? '' : recipient.slice(PREFIX)}`;
}

export function eventIdOf(id: DeliveryId): EventId {
  return `evt_${id.slice(PREFIX, PREFIX + EVENT_LENGTH)}`;
}

export function recipientOf(id: DeliveryId): Recipient {
  const rest = id.slice(PREFIX + EVENT_LENGTH);
  return rest === '' ? DIRECT : `sub_${rest}`;
}

export function subscriptionIdOf(id: DeliveryId): SubscriptionId | null {
  const recipient = recipientOf(id);
  return recipient === DIRECT ? null : recipient;
}
