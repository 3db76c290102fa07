import * as http from 'node:http';
import * as https from 'node:https';
import type * as z from 'zod';
import { messageOf } from './error.ts';
import { locate, readText } from './files.ts';
import { CONFIG_LIMITS, TOO_LARGE } from './limits.ts';
import type { ResolverContext } from './resolver.ts';

export interface Tls {
  ca?: string;
  cert?: string;
  key?: string;
  servername?: string;
  rejectUnauthorized?: boolean;
}

export interface Server {
  /** For messages, as in "Vault answered 403". */
  name: string;
  url: string;
  headers?: Record<string, string | undefined>;
  tls?: Tls;
  signal: AbortSignal;
}

const STATUS_HINTS: Record<number, string> = {
  401: 'the credentials are missing or were refused',
  403: 'permission denied',
  404: 'not found',
};

/** The server answered, but not with 200. */
export class Refusal extends Error {}

/** GETs JSON, or POSTs `body`. No reply is quoted in an error, and no redirect is followed with the credentials. */
export async function fetchJson<Reply>(
  server: Server,
  path: string,
  schema: z.ZodType<Reply>,
  body?: object,
): Promise<Reply> {
  const { status, text } = await send(server, path, body);
  if (status !== 200)
    throw new Refusal([`${server.name} answered ${status}`, STATUS_HINTS[status] ?? []].flat().join(': '));
  return parseReply(server.name, text, schema);
}

export function parseReply<Reply>(sender: string, text: string, schema: z.ZodType<Reply>): Reply {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new Error(`${sender} sent a reply of an unexpected form`);
  }
}

async function send(server: Server, path: string, body?: object): Promise<{ status: number; text: string }> {
  const url = URL.parse(server.url.trim().replace(/\/+$/, '') + path);
  if (!url || !/^https?:$/.test(url.protocol)) throw new Error(`the address of ${server.name} is not an HTTP(S) URL`);
  const given = Object.entries({ accept: 'application/json', ...server.headers });
  const options = {
    ...server.tls,
    method: body ? 'POST' : 'GET',
    headers: Object.fromEntries(given.filter(([, value]) => value !== undefined)),
    signal: server.signal,
    agent: false,
  };
  try {
    // Not undici, which does not load on Node 20.
    const reply = await new Promise<http.IncomingMessage>((resolve, reject) => {
      const { request } = url.protocol === 'https:' ? https : http;
      request(url, options, resolve)
        .on('error', reject)
        .end(body && JSON.stringify(body));
    });
    return { status: reply.statusCode ?? 0, text: await textOf(reply) };
  } catch (error) {
    throw new Error(`cannot read from ${server.name} at ${url.origin}: ${messageOf(error)}`);
  }
}

async function textOf(reply: http.IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of reply) {
    length += chunk.length;
    if (length > CONFIG_LIMITS.inputBytes) throw new Error(`the reply ${TOO_LARGE}`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

/** Encodes each segment, so that a key with `?`, `#` or `..` cannot name another resource. */
export function encodePath(path: string): string {
  const segments = path.replace(/^\/+/, '').split('/');
  if (segments.some((segment) => /^\.\.?$/.test(segment))) throw new Error('a path may not hold . or .. as a segment');
  return segments.map(encodeURIComponent).join('/');
}

/** The trimmed text of the file that a variable names, if it is set. */
export function fileNamedBy(variable: string, { env }: ResolverContext): string | undefined {
  const path = env[variable]?.trim();
  try {
    return path ? readText(locate(process.cwd(), path)).trim() : undefined;
  } catch (error) {
    throw new Error(`${variable}: ${messageOf(error)}`);
  }
}

/** A stored value as text, unchanged. */
export function storedText(value: Uint8Array | string): string {
  try {
    const bytes = typeof value === 'string' ? Buffer.from(value, 'base64') : value;
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('the stored value is not UTF-8 text');
  }
}
