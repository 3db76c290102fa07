import { createHash } from 'node:crypto';
import { decodeText } from '../text.ts';
import type { Arrival, InboundRequest, Reading, SourceOptions } from './provider.ts';

/** Looks up a dotted path such as `event.type`. */
export type Fields = (path: string) => unknown;

/** Reads a body as JSON when a field is first asked for. A body that is not JSON has no fields, and is no error. */
export function jsonFields(body: Buffer | string): Fields {
  let parsed: { root: unknown } | undefined;
  return (path) => {
    parsed ??= { root: parseOrNothing(body) };
    return path.split('.').reduce(member, parsed.root);
  };
}

export function formFields(body: Buffer): URLSearchParams {
  // The leading separator keeps a first `?` from being taken for the start of a query.
  return new URLSearchParams(`&${body.toString()}`);
}

export function queryOf({ url }: InboundRequest): URLSearchParams {
  return new URLSearchParams(/\?.*/s.exec(url)?.[0]);
}

/** Stands in for an id where the sender gives none, but writes the event's own time into the body. */
export function bodyDigest(body: Buffer): string {
  return createHash('sha256').update(body).digest('hex');
}

export const DESCRIBING_OPTIONS: readonly (keyof SourceOptions)[] = ['typeHeader', 'typeField', 'idHeader', 'idField'];

/** For senders that we do not know. An id is never guessed: a wrong guess would drop distinct events. */
export function readAsConfigured({ request, options }: Arrival): Reading {
  const field = jsonFields(request.body);
  const find = (header?: string, path?: string): unknown =>
    (header && request.headers[header]) || (path && field(path));
  return {
    kind: 'event',
    type: find(options.typeHeader, options.typeField ?? 'type'),
    id: find(options.idHeader, options.idField),
  };
}

function member(value: unknown, name: string): unknown {
  const isPresent = typeof value === 'object' && value !== null && Object.hasOwn(value, name);
  return isPresent ? (value as Record<string, unknown>)[name] : undefined;
}

function parseOrNothing(body: Buffer | string): unknown {
  try {
    return JSON.parse(typeof body === 'string' ? body : decodeText(body));
  } catch {
    return undefined;
  }
}
