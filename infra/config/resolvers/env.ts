import type { Resolver } from '../resolver.ts';

/** `NAME`, or `NAME:-fallback` for a variable that may be unset or empty. */
export const env: Resolver = {
  reads: (variable, argument) => variable === split(argument).name,
  resolve(argument, context) {
    const { name, fallback } = split(argument);
    const value = Object.hasOwn(context.env, name) ? context.env[name] : undefined;
    if (fallback !== undefined) return value || fallback;
    if (value === undefined) throw new Error('the variable is not set');
    return value;
  },
};

function split(argument: string): { name: string; fallback?: string } {
  const at = argument.indexOf(':-');
  return at < 0 ? { name: argument } : { name: argument.slice(0, at).trim(), fallback: argument.slice(at + 2) };
}
