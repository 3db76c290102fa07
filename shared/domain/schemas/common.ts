import * as z from 'zod';
import type { Id } from '../ids.ts';
import { LIMITS } from '../limits.ts';
import { DAY, SECOND } from '../time.ts';
import { idWith, METADATA_SIZE, oneLine } from './checks.ts';

export function idSchema<Prefix extends string>(prefix: Prefix): z.ZodType<Id<Prefix>, string> {
  return z.string().check(idWith(prefix)) as unknown as z.ZodType<Id<Prefix>, string>;
}

/** One line of text, trimmed. */
export function lineSchema(maxLength: number): z.ZodString {
  return z.string().check(...oneLine(maxLength));
}

export const nameSchema = lineSchema(200);
export const eventTypeSchema = lineSchema(LIMITS.eventTypeLength);
export const metadataSchema = z.record(z.string(), z.unknown()).check(METADATA_SIZE);
export const timeSchema = z.iso.datetime();

/** An ISO 8601 time or date, read as epoch milliseconds. */
export const timeInput = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], { error: 'must be an ISO 8601 time with a zone, or a date' })
  .transform((text) => Date.parse(text));

export const secretNameSchema = z
  .string()
  .max(200)
  .regex(/^[\w-][\w.-]*(\/[\w-][\w.-]*)*$/, 'must be letters, digits, "_", "-" and ".", in parts joined by "/"')
  .refine((name) => !name.split('/').slice(1).includes('versions'), 'must not have a part named "versions"');

export const overlapSchema = z
  .int()
  .min(0)
  .max((30 * DAY) / SECOND)
  .default(DAY / SECOND)
  .describe('How long the old secret stays in use beside the new one. 0 retires a leaked secret at once.');

export const pageQuery = z.strictObject({
  limit: z.coerce.number().int().min(1).max(LIMITS.pageSize).default(50),
  cursor: z.string().max(1024).optional().describe('The `nextCursor` of the previous page.'),
});
export type PageQuery = z.output<typeof pageQuery>;

export interface Page<Item> {
  data: Item[];
  nextCursor: string | null;
}

export function pageOf<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ data: z.array(item), nextCursor: z.string().nullable() });
}
