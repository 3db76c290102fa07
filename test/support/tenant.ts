import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import type { ApiOptions } from './api.ts';
import type { Json } from './aws-call.ts';
import type { Stack } from './stack.ts';
import { until } from './until.ts';

export type TestTenant = Awaited<ReturnType<typeof createTenant>>;

let tenants = 0;

/** A new tenant, with shorthands for the calls that most tests make. Paths are relative to the tenant. */
export async function createTenant(stack: Pick<Stack, 'api'>, settings: Json = {}, id = `tenant-${++tenants}`) {
  const path = `/v1/tenants/${id}`;
  const call = (method: string, to: string, body?: unknown, options?: ApiOptions) =>
    stack.api(method, path + to, body, options);

  /** Gives the body of a call that must succeed. */
  async function ok(method: string, to: string, body?: unknown, options?: ApiOptions): Promise<Json> {
    const response = await call(method, to, body, options);
    if (response.status >= 300) assert.fail(`${method} ${to} got ${response.status}: ${response.bytes}`);
    return response.body;
  }

  /** Follows a list's cursors to its end. */
  async function list(to: string): Promise<Json[]> {
    const items = [];
    for (let cursor = ''; cursor !== null; ) {
      const page = await ok('GET', `${to}${to.includes('?') ? '&' : '?'}cursor=${cursor}`);
      items.push(...page.data);
      cursor = page.nextCursor;
    }
    return items;
  }

  /** Gives the resource at `to` once it has all of `fields`. */
  function reaches(to: string, fields: Json): Promise<Json> {
    const check = async () => {
      const resource = await ok('GET', to);
      return isDeepStrictEqual({ ...resource, ...fields }, resource) && resource;
    };
    return until(check, `${to} to have ${JSON.stringify(fields)}`);
  }

  const publish = (fields: Json = {}, options?: ApiOptions) =>
    ok('POST', '/events', { type: 'order.created', payload: { n: 1 }, ...fields }, options);

  await ok('PUT', '', settings);
  return {
    id,
    path,
    call,
    ok,
    list,
    reaches,
    publish,
    subscribe: (fields: Json) => ok('POST', '/subscriptions', fields),
    /** Publishes an event that has one delivery, and gives that delivery's path. */
    async send(fields: Json = {}) {
      const { deliveries } = await publish(fields);
      assert.equal(deliveries.length, 1);
      return `/deliveries/${deliveries[0].id}`;
    },
  };
}
