import { beforeAll, expect, it } from 'vitest';
import { type Stack, startStack } from '../support/stack.ts';

let stack: Stack;
beforeAll(async () => {
  const env = {
    SEALPOST_PORTAL_ORIGINS: 'https://a.example, https://b.example:8443',
    SEALPOST_CONSOLE_NOTICE: '"><b>',
  };
  stack = await startStack({ env });
  return () => stack.stop();
});

it.each([
  ['/', "'none'"],
  ['/tenants/portal/events/', "'none'"],
  ['/tenants/acme/secrets/partners/token.v2', "'none'"],
  ['/portal', 'https://a.example https://b.example:8443'],
  ['/portal/events/evt_1', 'https://a.example https://b.example:8443'],
])('serves %s under a strict policy, to be framed by %s', async (path, ancestors) => {
  const { status, headers, body } = await stack.api('GET', path);
  expect(status).toBe(200);
  const policy = headers['content-security-policy'];
  expect(policy.split('; ')).toEqual(expect.arrayContaining(["default-src 'none'", `frame-ancestors ${ancestors}`]));
  expect(policy).not.toMatch(/unsafe|\*/);
  expect(body).toContain('data-notice="&#34;&#62;&#60;b&#62;"');
});

it.each([
  ['GET', '/nothing', 404],
  ['GET', '/portal/keys', 404],
  ['GET', '/assets/sealpost-OLD.js', 404],
  ['POST', '/tenants/acme/events', 405],
])('answers %s %s with a problem', async (method, path, status) => {
  const { headers, body } = await stack.api(method, path);
  expect([headers['content-type'], body.status]).toEqual(['application/problem+json', status]);
});

it('serves each file for keeping, the same in whichever encoding the client takes', async () => {
  const paths = (await stack.api('GET', '/')).body.match(/\/assets\/[^"]+/g);
  expect(paths).toHaveLength(3);
  for (const path of paths) {
    const answers = await Promise.all(
      ['gzip, br', 'GZIP, br;q=0', 'identity'].map((accepted) =>
        stack.api('GET', path, undefined, { headers: { 'accept-encoding': accepted } }),
      ),
    );
    expect(answers.map(({ headers }) => headers['content-encoding'])).toEqual(['br', 'gzip', undefined]);
    expect(new Set(answers.map(({ body }) => body)).size).toBe(1);
    expect(answers[0].headers['cache-control']).toContain('immutable');
  }
});
