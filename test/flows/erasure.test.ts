import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../shared/domain/limits.ts';
import { MINUTE } from '../../shared/domain/time.ts';
import type { Json } from '../support/aws-call.ts';
import type { Receiver } from '../support/receiver.ts';
import { eachTestGets } from '../support/scene.ts';
import type { Stack } from '../support/stack.ts';
import { createTenant, type TestTenant } from '../support/tenant.ts';

let stack: Stack;
let tenant: TestTenant;
let receiver: Receiver;
eachTestGets((scene) => ({ stack, tenant, receiver } = scene));

const large = () => randomBytes(20_000).toString('base64');
const SLOW_RETRY = { scheduleSeconds: [60, 60] };

test('a deleted tenant is sent nothing, leaves nothing, and gives nothing to its namesake', async () => {
  const neighbour = await createTenant(stack);
  const kept = await neighbour.publish({ payload: large() });
  receiver.reply(500);
  await tenant.subscribe({ url: receiver.url, retry: SLOW_RETRY, rateLimit: { perSecond: 50 } });
  await tenant.subscribe({ url: receiver.url, status: 'paused' });
  await tenant.ok('PUT', '/secrets/a', { value: 'b' });
  await tenant.ok('POST', '/sources', { provider: 'github', secret: 'c' });
  await tenant.ok('POST', '/dead-letters/retry', {});
  const event = await tenant.publish({ payload: large() }, { headers: { 'idempotency-key': 'k' } });
  await receiver.waitFor(1);
  await stack.idle();
  const item = (await stack.dump()).tables.configTable.find(({ pk }) => pk.S === `TENANT#${tenant.id}`);
  const space = item.space.S;

  expect((await tenant.call('DELETE', '')).status).toBe(202);
  expect((await tenant.call('GET', `/events/${event.id}`)).status).toBe(404);
  expect((await stack.dump()).bytes.includes(Buffer.from(item.keys.M.wraps.L[0].M.blob.B))).toBe(false);

  const namesake = await createTenant(stack, {}, tenant.id);
  for (const list of ['events', 'deliveries', 'subscriptions', 'sources', 'secrets', 'jobs']) {
    expect(await namesake.list(`/${list}`)).toEqual([]);
  }
  expect((await namesake.call('GET', `/events/${event.id}/body`)).status).toBe(404);

  for (const _ of [1, 2, 3]) await stack.elapse(3 * MINUTE, { sweep: true });
  const { tables, objects, queues } = await stack.dump();
  const left = [...Object.values(tables).flat(), ...Object.keys(objects), ...Object.values(queues).flat()];
  expect(left.filter((each) => JSON.stringify(each).includes(space))).toEqual([]);
  expect(receiver.requests).toHaveLength(1);
  await neighbour.ok('GET', `/events/${kept.id}/body`);
});

describe('erasing an event', () => {
  async function expectErased({ id }: Json) {
    for (const _ of [1, 2]) await stack.elapse(2 * MINUTE, { sweep: true });
    for (const path of [`/events/${id}`, `/events/${id}/body`])
      expect((await tenant.call('GET', path)).status).toBe(404);
    expect([await tenant.list('/events'), await tenant.list('/deliveries')]).toEqual([[], []]);
    const { tables, objects } = await stack.dump();
    const items = tables.eventsTable.filter(({ sk }) => sk.S.includes(id.slice(4)));
    expect(items.filter((item) => item.body ?? item.head ?? item.sealedAttempts)).toEqual([]);
    expect(Object.keys(objects).filter((key) => key.includes(id))).toEqual([]);
  }

  test('removes its body and attempts, ends its deliveries, and is not undone by a repeated publish', async () => {
    receiver.reply(({ url }) => (url === '/failing' ? 500 : 200));
    await tenant.subscribe({ url: receiver.url });
    await tenant.subscribe({ url: `${receiver.url}/failing`, retry: SLOW_RETRY });
    const paused = await tenant.subscribe({ url: receiver.url, status: 'paused' });
    const payload = large();
    const publish = () => tenant.publish({ payload }, { headers: { 'idempotency-key': 'k' } });
    const event = await publish();
    await receiver.waitFor(2);
    await stack.idle();

    expect((await tenant.call('DELETE', `/events/${event.id}`)).status).toBe(204);
    expect((await tenant.call('DELETE', `/events/${event.id}`)).status).toBe(404);
    expect(await publish()).toEqual(event);
    await tenant.ok('PATCH', `/subscriptions/${paused.id}`, { status: 'active' });
    await expectErased(event);
    expect(receiver.requests).toHaveLength(2);
  });

  test('keeps no response of an attempt that was under way', async () => {
    const erased = Promise.withResolvers<number>();
    receiver.reply(() => erased.promise);
    await tenant.subscribe({ url: receiver.url });
    const event = await tenant.publish();
    await receiver.waitFor(1);
    await tenant.ok('DELETE', `/events/${event.id}`);
    erased.resolve(500);
    await expectErased(event);
    expect(receiver.requests).toHaveLength(1);
  });

  test('is finished by repeating the request, whichever write crashed', async () => {
    await tenant.subscribe({ target: 'archive' });
    const event = await tenant.publish({ payload: large() });
    await stack.idle();
    for (const kind of ['DELIVERIES', 'DeleteObject', 'EVENTS']) {
      const crash = { status: 400, code: 'ValidationException' };
      stack.faults.fail(({ operation, input }) => operation === kind || input.Item?.pk.S.startsWith(kind), crash);
      expect((await tenant.call('DELETE', `/events/${event.id}`)).status).toBe(503);
    }
    await tenant.ok('DELETE', `/events/${event.id}`);
    await expectErased(event);
  });
});

describe('the export', () => {
  async function pages(query = '') {
    const all: Json[][] = [];
    for (let cursor: string | undefined = ''; cursor !== undefined; ) {
      const { status, headers, bytes } = await tenant.call('GET', `/export?cursor=${cursor}${query}`);
      expect([status, headers['content-type']]).toEqual([200, 'application/x-ndjson']);
      all.push(
        `${bytes}`
          .split('\n')
          .slice(0, -1)
          .map((line) => JSON.parse(line)),
      );
      cursor = headers['sealpost-next-cursor'];
    }
    return all;
  }

  test('gives each event once and byte for byte, in pages that Lambda can return', async () => {
    expect(await pages()).toEqual([[]]);
    const { url } = await tenant.ok('POST', '/sources', { provider: 'none' });
    const bodies = [
      Buffer.alloc(0),
      randomBytes(LIMITS.bodyBytes),
      randomBytes(400_000),
      Buffer.from('{"a": 1.50}\r\n'),
    ];
    for (const body of bodies) {
      await stack.api('POST', url, body, { key: null, headers: { 'content-type': 'application/octet-stream' } });
      await stack.elapse(5);
    }
    const metadata = { quotes: '"'.repeat(2000) };
    const text = JSON.stringify('x'.repeat(LIMITS.bodyBytes - 2));
    await tenant.ok('POST', '/events', `{"type":"big","metadata":${JSON.stringify(metadata)},"payload":${text}}`);

    const all = await pages();
    expect(all.map((page) => page.length)).toEqual([2, 1, 2]);
    const exported = all
      .flat()
      .reverse()
      .map(({ bodyBase64 }) => Buffer.from(bodyBase64, 'base64'));
    expect([...bodies, Buffer.from(text)].map((body, at) => body.equals(exported[at]))).toEqual(Array(5).fill(true));
    expect(all[0][0]).toMatchObject({ type: 'big', metadata });

    const [[, since], [middle]] = all;
    const window = await pages(`&limit=1&since=${middle.createdAt}&until=${all[0][0].createdAt}`);
    expect(window).toEqual([[since], [middle]]);
  });
});
