import { PutSecretValueCommand } from '@aws-sdk/client-secrets-manager';
import { beforeAll, describe, expect, test } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../shared/domain/time.ts';
import { browserAfter, created, createKey, PASSWORD, signIn, standing, withKey } from '../support/access.ts';
import { type Stack, startStack } from '../support/stack.ts';
import { createTenant } from '../support/tenant.ts';

let stack: Stack;
beforeAll(async () => {
  stack = await startStack();
  return () => stack.stop();
});

const createUser = (name: string, fields = {}) =>
  created(stack.api('POST', '/v1/users', { name, password: PASSWORD, ...fields }));
const guess = (name: string, password: string) => stack.api('POST', '/v1/session', { name, password }, { key: null });
const rotate = (SecretId: string, SecretString: string) =>
  stack.clients.secrets.send(new PutSecretValueCommand({ SecretId, SecretString }));

describe('operators', () => {
  test('an operator signs in, works, and signs out for good', async () => {
    const user = await createUser('Zoë Operator');
    const browser = await signIn(stack, { name: ' zoe\u0308 OPERATOR ', password: PASSWORD });
    expect(browser.setCookie).toMatch(/; HttpOnly; SameSite=Strict$/);
    expect(browser.session).toMatchObject({ kind: 'user', id: user.id, name: 'Zoë Operator', tenant: null });
    expect((await browser.call('GET', '/v1/session')).body).toEqual(browser.session);
    expect((await browser.call('GET', '/v1/users')).body.data).toEqual([user]);
    expect((await browser.call('POST', '/v1/users', { name: 'ZOË operator', password: PASSWORD })).status).toBe(409);

    expect((await browser.call('DELETE', '/v1/session')).headers['set-cookie']).toContain('Max-Age=0');
    expect(await standing(browser)).toBe(401);
    expect((await stack.api('GET', `/v1/audit?actorId=${user.id}`)).body.data).toMatchObject([
      { action: 'signOut', actor: { name: 'Zoë Operator' } },
      { action: 'signIn' },
    ]);
    const { bytes } = await stack.dump();
    expect(['Operator', PASSWORD, '$argon2', stack.adminKey].filter((text) => bytes.includes(text))).toEqual([]);
  });

  test('sessions follow their user: a new password, new scopes, a reset and deletion', async () => {
    const path = `/v1/users/${(await createUser('changing')).id}`;
    const first = await signIn(stack, { name: 'changing', password: PASSWORD });
    const change = (currentPassword: string) =>
      first.call('PUT', '/v1/session/password', { currentPassword, newPassword: 'another long password' });
    expect((await change('not the password')).body.code).toBe('wrong_password');
    expect((await first.call('PATCH', path, { password: 'without the old one' })).status).toBe(403);
    const second = browserAfter(stack, await change(PASSWORD));
    expect([await standing(first), await standing(second)]).toEqual([401, 200]);

    await stack.api('PATCH', path, { scopes: ['read', 'manage'] });
    expect((await second.call('GET', '/v1/session')).body.scopes).toEqual(['read', 'manage']);
    expect((await second.call('PATCH', path, { scopes: ['read_secrets'] })).status).toBe(403);

    await stack.api('PATCH', path, { password: 'reset by the admin' });
    expect(await standing(second)).toBe(401);
    const third = await signIn(stack, { name: 'changing', password: 'reset by the admin' });
    expect((await stack.api('DELETE', path)).status).toBe(204);
    expect(await standing(third)).toBe(401);
  });

  test('parallel guesses get ten turns across instances, whether or not the name exists', async () => {
    await createUser('guessed');
    const outcomes = async (name: string) => {
      const answers = [];
      for (let round = 0; round < 3; round++) {
        answers.push(...(await Promise.all([1, 2, 3, 4].map((each) => guess(name, `wrong ${each}`)))));
      }
      return answers.map(({ status, body }) => `${status} ${body.detail.replace(/\d+/, 'N')}`).sort();
    };
    const known = await outcomes('guessed');
    expect(known.map((text) => text.slice(0, 3))).toEqual([...Array(10).fill('401'), '429', '429']);
    expect(await outcomes('nobody')).toEqual(known);

    await stack.killInstances('admin');
    const refused = await guess('guessed', PASSWORD);
    expect(refused.status).toBe(429);
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(600);
    await stack.elapse(15 * MINUTE);
    expect((await guess('guessed', PASSWORD)).status).toBe(201);
  });
});

describe('sessions', () => {
  test("a write needs this session's CSRF token, and sign-in the console's own page", async () => {
    const [mine, theirs] = [await signIn(stack, { key: stack.adminKey }), await signIn(stack, { key: stack.adminKey })];
    const headers = { cookie: mine.cookie, 'x-csrf-token': theirs.session.csrfToken };
    expect((await stack.api('PUT', '/v1/tenants/csrf', {}, { key: null, headers })).body.code).toBe('csrf');
    expect((await mine.call('PUT', '/v1/tenants/csrf', {})).status).toBe(201);

    const from = async (site: string) =>
      (await stack.api('POST', '/v1/session', {}, { headers: { 'sec-fetch-site': site } })).status;
    expect([await from('cross-site'), await from('same-site'), await from('same-origin')]).toEqual([403, 403, 201]);
  });

  test('a session ends with its key, or after twelve hours', async () => {
    const { id, key } = await createKey(stack);
    const [ofKey, ofAdmin] = [await signIn(stack, { key }), await signIn(stack, { key: stack.adminKey })];
    await stack.api('DELETE', `/v1/keys/${id}`);
    await stack.elapse(4 * SECOND);
    expect([await standing(ofKey), await standing(ofAdmin)]).toEqual([401, 200]);
    await stack.elapse(12 * HOUR);
    expect(await standing(ofAdmin)).toBe(401);
  });

  test('a new session secret ends every session', async () => {
    const before = await signIn(stack, { key: stack.adminKey });
    await rotate(stack.names.sessionKeySecretArn, 'the next session secret');
    await stack.elapse(30 * SECOND);
    expect([await standing(before), await standing(await signIn(stack, { key: stack.adminKey }))]).toEqual([401, 200]);
  });

  test('a new admin key works within 2 s, and the old one and its sessions end within 30 s', async () => {
    const tenant = await createTenant(stack);
    const publish = async (key: string) =>
      (await tenant.call('POST', '/events', { type: 'a', payload: 1 }, { key })).status;
    const browser = await signIn(stack, { key: stack.adminKey });
    expect(await publish(stack.adminKey)).toBe(202);

    await rotate(stack.names.adminKeySecretArn, 'the-next-admin-key\n');
    await stack.elapse(2 * SECOND);
    expect(await publish('the-next-admin-key')).toBe(202);
    expect(await standing({ call: withKey(stack, 'the-next-admin-key') })).toBe(200);
    await stack.elapse(28 * SECOND);
    expect([await publish(stack.adminKey), await standing({ call: stack.api }), await standing(browser)]).toEqual([
      401, 401, 401,
    ]);
  });
});
