/** The parts of JSON Schema and OpenAPI that the API's description uses. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

type Content = Record<string, { schema?: Schema }>;

export interface Endpoint {
  method: string;
  path: string;
  operationId: string;
  summary: string;
  tags: string[];
  security: { apiKey: string[] }[];
  parameters: { name: string; in: string; required?: boolean; description?: string; schema: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface Description {
  paths: Record<string, Record<string, Omit<Endpoint, 'method' | 'path'>>>;
  components: { schemas: Record<string, Schema> };
}

export interface Member {
  name: string;
  type: string;
  required: boolean;
  about: string;
}

const DEEPEST = 3;

export function endpointsOf({ paths }: Description): Endpoint[] {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, rest]) => ({ ...rest, path, method: method.toUpperCase() })),
  );
}

/** The fields of a schema, with those inside them under dotted names. */
export function membersOf(all: Description, schema: Schema = {}, prefix = '', depth = 0): Member[] {
  if (depth > DEEPEST) return [];
  return variantsOf(all, schema).flatMap(({ items, properties = {}, required = [] }) => {
    if (items) return membersOf(all, items, prefix.replace(/\.$/, '[].'), depth + 1);
    return Object.entries(properties).flatMap(([name, inner]) => [
      memberOf(all, prefix + name, inner, required.includes(name)),
      ...membersOf(all, inner, `${prefix}${name}.`, depth + 1),
    ]);
  });
}

export function memberOf(all: Description, name: string, schema: Schema, required = false): Member {
  const description = [schema, ...variantsOf(all, schema)].find((each) => each.description)?.description;
  const byDefault = schema.default === undefined ? '' : `Default: ${JSON.stringify(schema.default)}.`;
  return { name, required, type: typeOf(all, schema), about: `${description ?? ''} ${byDefault}`.trim() };
}

function variantsOf(all: Description, schema: Schema): Schema[] {
  const named = all.components.schemas[schema.$ref?.split('/').at(-1) ?? ''];
  return (named ? [named] : (schema.anyOf ?? schema.oneOf))?.flatMap((each) => variantsOf(all, each)) ?? [schema];
}

function typeOf(all: Description, schema: Schema): string {
  const names = variantsOf(all, schema).flatMap((each) => {
    if (each.items) return `array of ${typeOf(all, each.items)}`;
    const values = each.enum ?? (each.const === undefined ? undefined : [each.const]);
    return values?.map((value) => JSON.stringify(value)) ?? each.format ?? each.type ?? 'any';
  });
  return [...new Set(names)].join(' | ');
}
