import * as z from 'zod/mini';
import { LIMITS } from '../domain/limits.ts';
import { ENV } from '../domain/names.ts';

const text = z.string().check(z.minLength(1));
const url = z.string().check(z.regex(/^https?:\/\/\S+$/));
const list = z.pipe(
  z._default(z.string(), ''),
  z.transform((value) => value.split(',').filter(Boolean)),
);

const envSchema = z.object({
  name: text,
  publicUrl: url.check(z.overwrite((value) => value.replace(/\/$/, ''))),
  configTable: text,
  eventsTable: text,
  bucket: text,
  queueUrl: url,
  dlqUrl: url,
  kmsKeyArn: text,
  extraKmsKeyArns: list,
  adminKeySecretArn: text,
  sessionKeySecretArn: text,
  defaultRetentionDays: z.coerce.number().check(z.multipleOf(1), z.gte(1), z.lte(LIMITS.retentionDays)),
  allowHttp: z.stringbool(),
  allowedRanges: list,
  allowedQueueArns: list,
  portalOrigins: list,
} satisfies Record<keyof typeof ENV, z.ZodMiniType>);

export type Env = z.output<typeof envSchema>;

export function readEnv(variables: NodeJS.ProcessEnv): Env {
  const parsed = envSchema.safeParse(
    Object.fromEntries(Object.entries(ENV).map(([key, name]) => [key, variables[name]])),
  );
  if (parsed.success) return parsed.data;
  const names = parsed.error.issues.map(({ path }) => ENV[path[0] as keyof Env]);
  throw new Error(`Missing or malformed in the environment: ${names.join(', ')}`);
}
