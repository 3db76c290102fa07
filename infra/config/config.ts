import type * as z from 'zod';
import { errorAt } from './error.ts';
import { parseBoolean, parseBytes, parseNumber } from './scalars.ts';
import { looksSecret, MASK } from './secrets.ts';
import { find, isNull, mapScalars, type Tree, toData } from './tree.ts';
import { validate } from './validate.ts';

/**
 * A resolved file, read by dotted paths such as `servers.0.port`. A typed getter returns its fallback if the value is
 * missing or null, and throws a `ConfigError` if there is none or the value has another type.
 */
export class Config {
  readonly #root: Tree;

  constructor(root: Tree) {
    this.#root = root;
  }

  has(path: string): boolean {
    return this.#find(path) !== undefined;
  }

  /** Plain data: the value at the path, or the whole file. */
  get(path?: string): unknown {
    const tree = path === undefined ? this.#root : find(this.#root, path.split('.'));
    return tree && toData(tree);
  }

  /** The text as it was written or resolved, also where it looks like a number. */
  getString(path: string, fallback?: string): string {
    return this.#read(path, fallback, 'text', (text) => text);
  }

  getInt(path: string, fallback?: number): number {
    return this.#read(path, fallback, 'a whole number', toInteger);
  }

  getUnsigned(path: string, fallback?: number): number {
    return this.#read(path, fallback, 'a whole number, zero or more', (text, value) => {
      const integer = toInteger(text, value);
      return integer !== undefined && integer >= 0 ? integer : undefined;
    });
  }

  getFloat(path: string, fallback?: number): number {
    return this.#read(path, fallback, 'a number', toNumber);
  }

  getBoolean(path: string, fallback?: boolean): boolean {
    return this.#read(path, fallback, 'true or false', parseBoolean);
  }

  getBytes(path: string, fallback?: number): number {
    return this.#read(path, fallback, 'a size such as 4096, 10MB or 512MiB', parseBytes);
  }

  /** Checks the whole file against a schema, giving each value the type that its field wants. */
  parse<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    return validate(this.#root, schema);
  }

  /** The whole file, safe to print: what a reference gave, and what looks like a secret, is masked. */
  masked(): unknown {
    const masked = mapScalars(this.#root, (scalar, path) =>
      scalar.origin || path.some((key) => looksSecret(key, scalar.value)) ? { ...scalar, value: MASK } : scalar,
    );
    return toData(masked);
  }

  #find(path: string): Tree | undefined {
    const tree = find(this.#root, path.split('.'));
    return tree && !isNull(tree) ? tree : undefined;
  }

  #read<Value>(
    path: string,
    fallback: Value | undefined,
    wanted: string,
    convert: (text: string, value: unknown) => Value | undefined,
  ): Value {
    const tree = this.#find(path);
    if (!tree && fallback !== undefined) return fallback;
    if (!tree) throw errorAt({ file: this.#root.place.file }, [path], 'is required');
    const value = tree.kind === 'scalar' ? convert(tree.text, tree.value) : undefined;
    if (value === undefined) throw errorAt(tree.place, [path], `must be ${wanted}`);
    return value;
  }
}

function toNumber(text: string, value: unknown): number | undefined {
  return typeof value === 'number' ? value : parseNumber(text);
}

function toInteger(text: string, value: unknown): number | undefined {
  const number = toNumber(text, value);
  return Number.isSafeInteger(number) ? number : undefined;
}
