// biome-ignore-all lint/suspicious/noTemplateCurlyInString: config references are written this way
import { describe, expect, it } from 'vitest';
import { loadSealpostFile } from '../../../infra/config/sealpost-file.ts';
import { MASK } from '../../../infra/config/secrets.ts';
import { newId } from '../../../shared/domain/ids.ts';
import { failure, folder } from './support.ts';

const resolvers = { STORE: { secretStore: true, resolve: (value) => value } };
const load = (text, env = {}) => loadSealpostFile({ text, env, resolvers });

const FILE = `
name: \${ENV:NAME}
env:
  PLAIN: shown
  VAULT_TOKEN: hunter2
  FETCHED: \${STORE:hunter2}
x-retry: &retry { maxAttempts: 3 }
tenants:
  empty:
  acme:
    name: 2024
    sources:
      github: { provider: github, secret: 0123456789 }
    subscriptions:
      crm:
        url: https://crm.example.com/hooks
        sources: [github]
        retry: *retry
        timeoutSeconds: \${ENV:TIMEOUT}
        headers:
          X-Team: hunter2
          Authorization: { secret: crm/token, prefix: "Bearer " }
      chat:
        url: https://chat.example.com/\${ENV:FETCHED}
        eventTypes: \${ENV:TYPES}
        timeoutSeconds: \${STORE:7}
      legacy:
        url: https://user:hunter2@legacy.example.com/
        secret: hunter2
        status: paused
`;
const sample = () => load(FILE, { NAME: 'prod', TIMEOUT: '20', TYPES: 'hunter2.*, b' });

describe('tenants as code', () => {
  it('are absent without a file', async () => {
    expect(await loadSealpostFile({ cwd: folder(), env: {} })).toMatchObject({ path: undefined, env: {}, tenants: {} });
  });

  it("have the API's fields and defaults, but a status only where the file gives one", async () => {
    const { tenants } = await sample();
    expect(tenants.empty).toEqual({ sources: {}, subscriptions: {} });
    expect(tenants.acme.name).toBe('2024');
    expect(tenants.acme.sources).toEqual({ github: { provider: 'github', secret: '0123456789' } });
    expect(tenants.acme.subscriptions.crm).toMatchObject({
      target: 'http',
      eventTypes: ['*'],
      retry: { maxAttempts: 3 },
    });
    expect(tenants.acme.subscriptions.chat).toMatchObject({
      url: 'https://chat.example.com/hunter2',
      timeoutSeconds: 7,
    });
    expect(Object.values(tenants.acme.subscriptions).map(({ status }) => status)).toEqual([
      undefined,
      undefined,
      'paused',
    ]);
  });

  it('may name a source by its id', async () => {
    const id = newId('src', 0);
    const { tenants } = await load(`tenants: { a: { subscriptions: { b: { target: log, sources: [${id}] } } } }`);
    expect(tenants.a.subscriptions.b.sources).toEqual([id]);
  });

  it.each([
    ['  a b:', ':2: tenants.a b: must be 1 to 64 letters'],
    ['  a:\n    sources:\n      s: { provider: github }', ':4: tenants.a.sources.s.secret: is required by the github'],
    [
      '  a:\n    subscriptions:\n      s:\n        sources:\n          - typo',
      ':6: tenants.a.subscriptions.s.sources.0: is neither',
    ],
    [
      '  a:\n    subscriptions:\n      s:\n        event_type: [x]',
      ':5: tenants.a.subscriptions.s.event_type: unknown key; did you mean eventTypes?',
    ],
    ['  a:\n    subscriptions:\n      " s": {}', 'must not start or end with a space'],
    [
      '  a:\n    subscriptions:\n      s: { target: "${STORE:x}" }',
      ':4: tenants.a.subscriptions.s.target: Invalid option',
    ],
  ])('are refused with the line and the cause: %j', async (text, cause) => {
    expect(await failure(load(`tenants:\n${text}`))).toContain(cause);
  });
});

describe('masking', () => {
  it('hides secret fields and what references gave, and shows the rest', async () => {
    const { settings, env, tenants, mask } = await sample();
    const masked = mask({ ...settings, env, tenants });
    expect(JSON.stringify(masked)).not.toMatch(/hunter2|0123456789/);
    expect(masked).toMatchObject({ name: 'prod', env: { PLAIN: 'shown', VAULT_TOKEN: MASK, FETCHED: MASK } });
    expect(masked.tenants.acme.subscriptions).toMatchObject({
      crm: {
        url: 'https://crm.example.com/hooks',
        timeoutSeconds: 20,
        headers: { 'X-Team': MASK, Authorization: { secret: 'crm/token' } },
      },
      chat: { url: MASK, eventTypes: [MASK, MASK], timeoutSeconds: MASK },
    });
  });

  it("covers a deployment's value at the same path, for a plan", async () => {
    const { isSecret, mask } = await sample();
    const path = ['tenants', 'acme', 'subscriptions'];
    expect(['crm', 'chat', 'legacy'].map((name) => isSecret([...path, name, 'url']))).toEqual([false, true, true]);
    const live = {
      chat: { url: 'https://old.example.com/x' },
      gone: { url: 'https://a.example.com/?key=1', target: 'http' },
    };
    expect(mask(live, path)).toEqual({ chat: { url: MASK }, gone: { url: MASK, target: 'http' } });
  });

  it('does not let a secret reach a setting by way of the env block', async () => {
    expect(await failure(load('env:\n  A: ${STORE:hunter2}\nname: ${ENV:A}'))).toContain('secret store');
  });
});
