import * as z from 'zod';
import { HEADER_NAME } from '../headers.ts';
import { LIMITS } from '../limits.ts';
import type { SourceOptions } from '../providers/provider.ts';
import { PROVIDERS, type ProviderName } from '../providers/table.ts';
import { sourceSecretFault } from '../providers/verdict.ts';
import { DAY, SECOND } from '../time.ts';
import { lineSchema, nameSchema, timeSchema } from './common.ts';

export const providerSchema = z.enum(Object.keys(PROVIDERS) as [ProviderName, ...ProviderName[]]);
export const sourceStatusSchema = z.enum(['active', 'disabled']);
export const sourceSecretSchema = z.string().trim().min(1).max(1024);

const headerName = z.string().trim().toLowerCase().max(100).regex(HEADER_NAME, 'must be a header name');
const fieldPath = lineSchema(200);
const rateLimit = z.strictObject({ perSecond: z.number().min(0.01).max(LIMITS.ratePerSecond) });

const sourceOptionsSchema = z
  .strictObject({
    toleranceSeconds: z
      .int()
      .min(1)
      .max(DAY / SECOND)
      .describe('How far a signed timestamp may lie from now.'),
    header: headerName.describe('`hmac`, `token`: the header that holds the signature or token.'),
    query: lineSchema(100).describe('`token`: the query parameter that holds the token, instead of a header.'),
    algorithm: z.enum(['sha1', 'sha256', 'sha512']).describe('`hmac`: by default `sha256`.'),
    encoding: z.enum(['hex', 'base64', 'base64url']).describe('`hmac`: by default `hex`.'),
    prefix: z
      .string()
      .regex(/^[ -~]{0,100}$/, 'must be at most 100 printable ASCII characters')
      .describe('`hmac`, `token`: text before the signature or token.'),
    timestampHeader: headerName.describe('`hmac`: the header that holds a signed Unix time.'),
    template: z.string().max(200).describe('`hmac`: what is signed, such as `v0:{timestamp}:{body}`.'),
    username: lineSchema(200)
      .regex(/^[^:]*$/, 'must not hold a colon')
      .describe('`basic`: the user name. The secret is then the password.'),
    verifyToken: lineSchema(1024).describe("`meta`: the token in Meta's handshake."),
    mode: z.enum(['interactions', 'events']).describe('`discord`: by default, told from each request.'),
    acceptGet: z
      .boolean()
      .describe('`token`, `none`: a GET with a query is an event, though a link preview could send it.'),
    typeHeader: headerName.describe('The header that holds the event type.'),
    typeField: fieldPath.describe('The dotted path of the event type in a JSON body. By default `type`.'),
    idHeader: headerName.describe("The header that holds the sender's id, by which redeliveries are dropped."),
    idField: fieldPath.describe("The dotted path of the sender's id in a JSON body."),
  })
  .partial() satisfies z.ZodType<SourceOptions>;

export const sourceInput = z
  .strictObject({
    name: nameSchema.optional(),
    provider: providerSchema,
    secret: sourceSecretSchema.optional().describe('What the sender signs with, or its public key.'),
    options: sourceOptionsSchema.optional(),
    rateLimit: rateLimit.optional(),
    status: sourceStatusSchema.default('active'),
  })
  .superRefine(({ provider, secret, options = {} }, context) => {
    const missing = PROVIDERS[provider].secret === 'required' ? `is required by the ${provider} provider` : undefined;
    const message = secret === undefined ? missing : sourceSecretFault(provider, secret, options);
    if (message) context.addIssue({ code: 'custom', path: ['secret'], message });
    const fault = sourceOptionsFault(provider, options);
    if (fault) context.addIssue({ code: 'custom', path: ['options', fault.option], message: fault.reason });
  });
export type SourceInput = z.output<typeof sourceInput>;

/** Each field that is given replaces the old one whole, and `null` removes it. The provider never changes. */
export const sourceChange = z
  .strictObject({
    name: nameSchema.nullable(),
    options: sourceOptionsSchema.nullable(),
    rateLimit: rateLimit.nullable(),
    status: sourceStatusSchema,
  })
  .partial();

/** A change does not name its provider, so whoever applies one checks its options with this. */
export function sourceOptionsFault(
  provider: ProviderName,
  options: SourceOptions,
): { option: string; reason: string } | undefined {
  const known: readonly string[] = PROVIDERS[provider].options;
  const stray = Object.keys(options).find((option) => !known.includes(option));
  if (stray) return { option: stray, reason: `is not an option of the ${provider} provider` };

  const { header, query, template, timestampHeader, toleranceSeconds } = options;
  if (header && query) return { option: 'query', reason: 'cannot be combined with header' };
  if (template?.includes('{body}') === false) return { option: 'template', reason: 'must hold {body}' };
  if (template && template.includes('{timestamp}') !== (timestampHeader !== undefined)) {
    return { option: 'template', reason: 'must hold {timestamp} if timestampHeader is set, and not otherwise' };
  }
  if (provider === 'hmac' && toleranceSeconds && !timestampHeader) {
    return { option: 'toleranceSeconds', reason: 'needs timestampHeader' };
  }
  return undefined;
}

export const sourceView = z
  .object({
    id: z.string(),
    name: z.string().nullable(),
    provider: providerSchema,
    status: sourceStatusSchema,
    url: z.string().nullable().describe('A credential: `null` for a key without the `manage` scope.'),
    formerUrlExpiresAt: timeSchema.nullable().describe('Set while the URL before this one still works.'),
    options: sourceOptionsSchema,
    rateLimit: rateLimit.nullable(),
    secretVersion: z.string().nullable().describe('The current version of the secret `sources/{id}`, if one is set.'),
    createdAt: timeSchema,
    updatedAt: timeSchema,
  })
  .meta({ id: 'Source' });
export type SourceView = z.output<typeof sourceView>;

export const refusalView = z
  .object({
    id: z.string(),
    status: z.int().describe('What the sender was answered.'),
    reason: z.string(),
    detail: z.string(),
    method: z.string(),
    size: z.int(),
    sourceIp: z.string(),
    userAgent: z.string().nullable(),
    createdAt: timeSchema,
  })
  .meta({ id: 'Refusal' });
export type RefusalView = z.output<typeof refusalView>;
