import * as z from 'zod/mini';
import type { DeliveryId, Recipient } from '../domain/ids.ts';
import { miniId } from '../domain/schemas/checks.ts';
import type { Space } from '../domain/tenant.ts';
import type { SealedEvent } from '../store/events.ts';

const FORMAT = 1;

/**
 * A message only asks a worker to look. Losing or repeating one changes nothing that the table has settled.
 * `hops` counts the messages of a chain, which is how one ends with Lambda's loop detection off.
 */
export type Message = (First | Due | Result | Drain) & { space: Space };

/** A delivery's first message. It carries its event, so the worker reads nothing about it. */
type First = { kind: 'first'; id: DeliveryId; event: SealedEvent };
/** A delivery that has a row is due. */
type Due = { kind: 'due'; id: DeliveryId };
/** An attempt was made, but the table would not take its result. */
type Result = { kind: 'result'; id: DeliveryId; attempt: Uint8Array; hops: number };
/** A recipient's held deliveries may be ready. */
type Drain = { kind: 'drain'; recipient: Recipient; hops: number };

export type MessageOf<Kind extends Message['kind']> = Extract<Message, { kind: Kind }>;

const bytes = z.pipe(
  z.string(),
  z.transform((text) => Buffer.from(text, 'base64')),
);
const common = { v: z.literal(FORMAT), space: z.custom<Space>((space) => /^[\w-]+\.ten_\w+$/.test(String(space))) };
const id = miniId('dlv');

const messageSchema = z.discriminatedUnion('kind', [
  z.object({
    ...common,
    kind: z.literal('first'),
    id,
    event: z.object({
      id: miniId('evt'),
      type: bytes,
      head: bytes,
      body: z.optional(bytes),
      object: z.optional(z.string()),
      expiresAt: z.number(),
      keptUntil: z.number(),
    }),
  }),
  z.object({ ...common, kind: z.literal('due'), id }),
  z.object({ ...common, kind: z.literal('result'), id, attempt: bytes, hops: z.int() }),
  z.object({
    ...common,
    kind: z.literal('drain'),
    recipient: z.union([z.literal('direct'), miniId('sub')]),
    hops: z.int(),
  }),
]);

/** Ids and base64 only: SQS refuses some characters that JSON lets through. */
export function encodeMessage(message: Message): string {
  return JSON.stringify(withBase64({ v: FORMAT, ...message }));
}

function withBase64(value: unknown): unknown {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64');
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withBase64(inner)]));
}

/** Nothing if it is not a message that this release knows. */
export function decodeMessage(body: string): Message | undefined {
  try {
    return messageSchema.parse(JSON.parse(body));
  } catch {
    return undefined;
  }
}
