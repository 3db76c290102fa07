export type Environment = Record<string, string | undefined>;

/** A stretch of a reference's argument: written in the file, or given by a nested reference. */
export interface Piece {
  text: string;
  resolved: boolean;
}

export interface ResolverContext {
  env: Environment;
  /** The folder of the config file, where relative paths start. */
  directory: string;
  /** Aborts when the reference has taken too long. */
  signal: AbortSignal;
  timeoutMs: number;
  pieces: readonly Piece[];
}

/** Gives the value of `${NAME:argument}`. */
export interface Resolver {
  /** Returns text or JSON data. The message of an error that it throws is shown, so it must not quote the value. */
  resolve(argument: string, context: ResolverContext): unknown;
  /** Its values are secrets, so a setting may not use it. */
  secretStore?: boolean;
  /** It runs only if the caller has allowed commands. */
  runsCommands?: boolean;
  /** Whether it reads this variable. If so, the variable's entry in the `env` block is resolved first. */
  reads?(variable: string, argument: string): boolean;
}

/** Splits at the last colon, since a URL or a Windows path has colons of its own. */
export function splitArgument(argument: string, form: string): [string, string] {
  const colon = argument.lastIndexOf(':');
  const [first, last] = [argument.slice(0, Math.max(colon, 0)).trim(), argument.slice(colon + 1).trim()];
  if (!first || !last) throw new Error(`expected ${form}`);
  return [first, last];
}
