import { expect } from 'vitest';
import type { ApiResponse } from './api.ts';
import type { Json } from './aws-call.ts';
import type { Stack } from './stack.ts';

export const PASSWORD = 'correct horse battery';

export type Caller = (method: string, path: string, body?: unknown) => Promise<ApiResponse>;

export async function created(response: Promise<ApiResponse>): Promise<Json> {
  const { status, body } = await response;
  expect(status, JSON.stringify(body)).toBe(201);
  return body;
}

export function withKey(stack: Stack, key: string | null): Caller {
  return (method, path, body) => stack.api(method, path, body, { key });
}

/** A new API key, and `call` to use it. */
export async function createKey(stack: Stack, fields: Json = {}, maker: Caller = stack.api) {
  const key = await created(maker('POST', '/v1/keys', { name: 'a key', ...fields }));
  return { ...key, call: withKey(stack, key.key) };
}

/** A new portal link, and `call` to use it. */
export async function createPortalLink(stack: Stack, tenantPath: string, fields: Json = {}, maker: Caller = stack.api) {
  const link = await created(maker('POST', `${tenantPath}/portal-links`, fields));
  const token = new URLSearchParams(new URL(link.url).hash.slice(1)).get('token');
  return { ...link, token, call: withKey(stack, token) };
}

/** What a browser holds after an answer that set the session cookie. */
export function browserAfter(stack: Stack, { headers, body }: ApiResponse) {
  const [cookie] = headers['set-cookie'].split(';');
  const call: Caller = (method, path, sent) =>
    stack.api(method, path, sent, { key: null, headers: { cookie, 'x-csrf-token': body.csrfToken } });
  return { cookie, setCookie: headers['set-cookie'], session: body, call };
}

export async function signIn(stack: Stack, credentials: Json) {
  const response = stack.api('POST', '/v1/session', credentials, { key: null });
  await created(response);
  return browserAfter(stack, await response);
}

/** The status of `GET /v1/session`: whether a credential still works. */
export async function standing({ call }: { call: Caller }) {
  return (await call('GET', '/v1/session')).status;
}
