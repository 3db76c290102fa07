import * as z from 'zod';
import { nameSchema, timeSchema } from './common.ts';

/** 32 bytes, in the one way that base64url spells them. */
const keyBytes = z
  .string()
  .trim()
  .regex(/^[\w-]{42}[AEIMQUYcgkosw048]$/, 'must be 32 bytes in base64url, without padding');

export const publicKeySchema = keyBytes.describe('The X25519 public key of a recovery phrase. Never send the phrase.');

const name = nameSchema.optional().describe('A label. It is stored in clear.');

export const unlockerInput = z.discriminatedUnion(
  'kind',
  [
    z.strictObject({ kind: z.literal('kms'), keyArn: z.string().trim().min(1).max(2048), name }),
    z.strictObject({ kind: z.literal('phrase'), publicKey: publicKeySchema, name }),
  ],
  { error: 'must be "kms" or "phrase"' },
);

export const unlockerView = z
  .object({
    id: z.string(),
    kind: z.enum(['kms', 'phrase']),
    name: z.string().nullable(),
    keyArn: z.string().nullable(),
    publicKey: z.string().nullable(),
    primary: z.boolean(),
    usable: z.boolean().describe('False for a KMS key that is in neither `kmsKeyArn` nor `extraKmsKeys`.'),
    status: z.enum(['adding', 'active', 'removing']),
    createdAt: timeSchema,
  })
  .meta({ id: 'Unlocker' });
export type UnlockerView = z.output<typeof unlockerView>;

export const rewrapView = z
  .object({
    status: z
      .enum(['running', 'confirming', 'blocked', 'done'])
      .describe('`confirming`: all keys were reached, and a second round is to come. `blocked`: some failed.'),
    examined: z.int().describe('Keys seen in the latest round.'),
    changed: z.int(),
    failed: z.int(),
    createdAt: timeSchema.nullable(),
    finishedAt: timeSchema.nullable(),
  })
  .meta({ id: 'Rewrap' });
export type RewrapView = z.output<typeof rewrapView>;

export const tenantKeyView = z
  .object({
    version: z.int(),
    sealingVersion: z.int().describe('The version that seals new data. It follows `version` by three minutes.'),
    rotatedAt: timeSchema.nullable(),
    unlockers: z.array(z.string()).describe('The ids of the unlockers that the key is wrapped for.'),
  })
  .meta({ id: 'TenantKey' });
export type TenantKeyView = z.output<typeof tenantKeyView>;

export const wrappedKeyView = z
  .object({
    space: z.string(),
    tenant: z.string().nullable().describe("Null for the deployment's own key."),
    version: z.int(),
    locked: z.boolean().describe('No KMS key of the deployment opens it.'),
    wrapped: z.string().nullable().describe('The key as wrapped for the phrase, in base64url. Null if it never was.'),
  })
  .meta({ id: 'WrappedKey' });
export type WrappedKeyView = z.output<typeof wrappedKeyView>;

export const recoveredKeyInput = z.strictObject({ key: keyBytes.describe('The key, opened with the phrase.') });
