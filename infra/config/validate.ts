import type * as z from 'zod';
import { ConfigError, type ConfigIssue, issueAt } from './error.ts';
import { parseBoolean, parseNumber } from './scalars.ts';
import { accepts, fieldsOf, type Shape, shapeAt, shapeOf } from './shape.ts';
import { childOf, type Scalar, type Tree } from './tree.ts';

/** Gives each value the type that its field wants, then checks the whole. Every fault is reported with its line. */
export function validate<Schema extends z.ZodType>(tree: Tree, schema: Schema): z.output<Schema> {
  const shape = shapeOf(schema);
  const error = (issue: z.core.$ZodRawIssue): string | undefined =>
    issue.code === 'invalid_type' && issue.input === undefined ? 'is required' : undefined;
  const result = schema.safeParse(fit(tree, shape), { error });
  if (result.success) return result.data;
  throw new ConfigError(result.error.issues.flatMap((issue) => explain(issue, tree, shape)));
}

function fit(tree: Tree, shape: Shape): unknown {
  if (tree.kind === 'scalar') return fitScalar(tree, shape);
  const fields = fieldsOf(shape);
  const entries = [...tree.children]
    .filter(([key, child]) => !(isBlank(child) && fields.includes(key) && !accepts(shapeAt(shape, key), 'null')))
    .map(([key, child]) => [key, fit(child, shapeAt(shape, key))] as const);
  return tree.kind === 'map' ? Object.fromEntries(entries) : entries.map(([, value]) => value);
}

/** Nothing after the colon counts as left out. A null from a reference does not: a secret would vanish unnoticed. */
function isBlank(tree: Tree): boolean {
  return tree.kind === 'scalar' && tree.value === null && !tree.origin;
}

function fitScalar(scalar: Scalar, shape: Shape): unknown {
  const { value, text } = scalar;
  if (value === null) return isBlank(scalar) && accepts(shape, 'object') && !accepts(shape, 'null') ? {} : null;
  if (accepts(shape, typeof value as 'string' | 'number' | 'boolean')) return value;
  if (accepts(shape, 'string')) return text;
  if (accepts(shape, 'number')) return parseNumber(text) ?? value;
  if (accepts(shape, 'boolean')) return parseBoolean(text) ?? value;
  if (!accepts(shape, 'array')) return value;
  const items = text.split(/[,\n]/).map((item) => item.trim());
  return items.filter(Boolean).map((item) => fitScalar({ ...scalar, value: item, text: item }, shapeAt(shape, '0')));
}

function explain(issue: z.core.$ZodIssue, tree: Tree, shape: Shape): ConfigIssue[] {
  const path = issue.path.map(String);
  const at = (keys: string[], cause: string): ConfigIssue =>
    issueAt(keys.reduce((parent, key) => childOf(parent, key) ?? parent, tree).place, keys, cause);
  if (issue.code === 'invalid_key') return issue.issues.map(({ message }) => at(path, message));
  if (issue.code !== 'unrecognized_keys') return [at(path, issue.message.replace(/^Invalid input: /, ''))];

  const fields = fieldsOf(path.reduce(shapeAt, shape));
  const loosely = (key: string): string => key.toLowerCase().replace(/[^a-z0-9]|s$/g, '');
  return issue.keys.map((key) => {
    const meant = fields.find((field) => loosely(field) === loosely(key));
    return at([...path, key], `unknown key; ${meant ? `did you mean ${meant}?` : `known here: ${fields.join(', ')}`}`);
  });
}
