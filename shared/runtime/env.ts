import * as z from 'zod';
import { LIMITS } from '../domain/limits.ts';
import { ENV } from '../domain/names.ts';

const text = z.string().min(1);
const list = z
  .string()
  .default('')
  .transform((value) => value.split(',').filter(Boolean));

const envSchema = z.object({
  name: text,
  publicUrl: z.url().transform((url) => url.replace(/\/$/, '')),
  configTable: text,
  eventsTable: text,
  bucket: text,
  queueUrl: z.url(),
  dlqUrl: z.url(),
  kmsKeyArn: text,
  extraKmsKeyArns: list,
  adminKeySecretArn: text,
  sessionKeySecretArn: text,
  defaultRetentionDays: z.coerce.number().int().min(1).max(LIMITS.retentionDays),
  allowHttp: z.stringbool(),
  allowedRanges: list,
  allowedQueueArns: list,
  portalOrigins: list,
} satisfies Record<keyof typeof ENV, z.ZodType>);

export type Env = z.output<typeof envSchema>;

export function readEnv(variables: NodeJS.ProcessEnv): Env {
  const parsed = envSchema.safeParse(
    Object.fromEntries(Object.entries(ENV).map(([key, name]) => [key, variables[name]])),
  );
  if (parsed.success) return parsed.data;
  const faults = parsed.error.issues.map(({ path, message }) => `${ENV[path[0] as keyof Env]}: ${message}`);
  throw new Error(`Bad environment. ${faults.join('; ')}`);
}
