// biome-ignore-all lint/suspicious/noTemplateCurlyInString: config references are written this way
import { describe, expect, it } from 'vitest';
import { loadSettings } from '../../../infra/config/settings.ts';
import { settingsSchema } from '../../../infra/settings.ts';
import { ENCODINGS, failure, folder } from './support.ts';

const CERTIFICATE = 'arn:aws:acm:us-east-1:123456789012:certificate/abc';
const load = (text, options = {}) => loadSettings({ cwd: folder({ 'sealpost.yaml': text }), env: {}, ...options });

describe('the file', () => {
  it('is optional, and may be empty', async () => {
    expect(await loadSettings({ cwd: folder(), env: {} })).toEqual(settingsSchema.parse({}));
    expect(await load('# nothing yet\nalarmEmail:\nthrottle:\nenv:\ntenants:\n')).toEqual(settingsSchema.parse({}));
  });

  it('must exist if SEALPOST_CONFIG names it', async () => {
    const cwd = folder({ 'prod.yaml': 'name: prod', 'sealpost.yaml': 'name: other' });
    expect((await loadSettings({ cwd, env: { SEALPOST_CONFIG: 'prod.yaml' } })).name).toBe('prod');
    expect(await failure(loadSettings({ cwd, env: { SEALPOST_CONFIG: 'gone.yaml' } }))).toBe('gone.yaml: no such file');
  });

  it('may end in .yml, but not both ways at once', async () => {
    expect((await loadSettings({ cwd: folder({ 'sealpost.yml': 'name: a' }), env: {} })).name).toBe('a');
    const cwd = folder({ 'sealpost.yml': '', 'sealpost.yaml': '' });
    expect(await failure(loadSettings({ cwd, env: {} }))).toContain('keep one');
  });

  it('gives a field that wants a string the original text', async () => {
    expect((await load('account: 012345678901')).account).toBe('012345678901');
    expect((await load('account: ${ENV:A}', { env: { A: '123456789012' } })).account).toBe('123456789012');
  });

  it('does not take a null from a reference for a setting left out', async () => {
    const resolvers = { NULL: () => null };
    expect(await failure(load('name: ${NULL:a}', { resolvers }))).toContain('name: expected string, received null');
  });

  it('reports every fault with its line', async () => {
    const message = await failure(
      load('concurrency: many\nalarm_email: a@example.com\ndomain:\n  name: example.com\n'),
    );
    expect(message.split('\n').sort()).toEqual([
      'sealpost.yaml:1: concurrency: expected number, received string',
      'sealpost.yaml:2: alarm_email: unknown key; did you mean alarmEmail?',
      'sealpost.yaml:3: domain.certificateArn: is required',
    ]);
  });

  it.each(Object.entries(ENCODINGS))('and all that it reads give the same settings with %s', async (_name, encode) => {
    const files = {
      'sealpost.yaml': 'name: ${FILE:name}\nregion: ${JSON:a.json:region}\nthrottle: ${YAML:a.yaml:é}\n',
      name: 'hooks\n',
      'a.json': '{\n"region": "eu-west-1"\n}\n',
      'a.yaml': 'é:\n  rate: 5\n',
      '.env': 'SEALPOST_CONCURRENCY=8\nexport SEALPOST_ALLOW_HTTP="true"\n',
    };
    const cwd = folder(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, encode(text)])));
    const expected = { name: 'hooks', region: 'eu-west-1', throttle: { rate: 5 }, concurrency: 8, allowHttp: true };
    expect(await loadSettings({ cwd, env: {}, local: true })).toEqual(settingsSchema.parse(expected));
  });
});

describe('variables', () => {
  it('win over the file, field by field, and the overridden reference is not resolved', async () => {
    const env = {
      SEALPOST_CONCURRENCY: ' 16 ',
      SEALPOST_ALLOW_HTTP: 'TRUE',
      SEALPOST_DOMAIN_NAME: 'b.example.com',
      SEALPOST_ALLOWED_RANGES: '10.0.0.0/8, fd00::/8,',
      SEALPOST_THROTTLE_BURST: '7',
      SEALPOST_NAME: '',
    };
    const text = `name: kept\nconcurrency: \${ENV:UNSET}\ndomain: { name: a.example.com, certificateArn: "${CERTIFICATE}" }`;
    expect(await load(text, { env })).toMatchObject({
      name: 'kept',
      concurrency: 16,
      allowHttp: true,
      domain: { name: 'b.example.com', certificateArn: CERTIFICATE },
      allowedRanges: ['10.0.0.0/8', 'fd00::/8'],
      throttle: { rate: 1000, burst: 7 },
    });
  });

  it('are named in their errors', async () => {
    const message = await failure(load('', { env: { SEALPOST_ALLOWED_RANGES: '10.0.0.0/8,lan' } }));
    expect(message).toContain('$SEALPOST_ALLOWED_RANGES: allowedRanges.1: must be a CIDR range');
  });

  it('that mean something else are no settings', async () => {
    const env = { SEALPOST_ADMIN_KEY: 'k', SEALPOST_DATA_DIR: 'd', SEALPOST_URL: 'u', SEALPOST_API_KEY: 'k' };
    expect(await load('', { env })).toEqual(settingsSchema.parse({}));
  });

  it('come from .env only in a local run, and yield to the shell', async () => {
    const cwd = folder({ '.env': 'SEALPOST_NAME=dotenv\nSEALPOST_CONCURRENCY=8' });
    expect((await loadSettings({ cwd, env: {} })).name).toBe('sealpost');
    const settings = await loadSettings({ cwd, env: { SEALPOST_CONCURRENCY: '9' }, local: true });
    expect(settings).toMatchObject({ name: 'dotenv', concurrency: 9 });
  });
});

describe('secrets', () => {
  function spiedStore() {
    const calls = [];
    return { calls, resolvers: { STORE: { secretStore: true, resolve: (name) => calls.push(name) && 'hunter2' } } };
  }

  it('of tenants and of unused env entries are not fetched', async () => {
    const { calls, resolvers } = spiedStore();
    const env = {};
    const text =
      'name: ${ENV:N}\nenv:\n  N: a${ENV:M}\n  M: b\n  TOKEN: ${STORE:a}\ntenants:\n  acme:\n    name: ${STORE:b}';
    expect((await load(text, { resolvers, env })).name).toBe('ab');
    expect(calls).toEqual([]);
    expect(env).toEqual({ N: 'ab', M: 'b' });
  });

  it.each([
    'name: ${STORE:a}',
    'name: x-${ENV:UNSET:-${STORE:a}}',
    'name: ${ENV:A}\nenv:\n  A: ${ENV:B}\n  B: ${STORE:a}',
    'env:\n  SEALPOST_NAME: ${STORE:a}',
  ])('are refused in a setting, unfetched: %j', async (text) => {
    const { calls, resolvers } = spiedStore();
    expect(await failure(load(text, { resolvers }))).toContain('a setting cannot come from a secret store');
    expect(calls).toEqual([]);
  });

  // The arguments are malformed, so that no store would be dialled even if the refusal were missing.
  it.each(['AWSSM', 'GCPSM', 'AZURESM', 'VAULT', 'K8SS'])('include whatever %s holds', async (store) => {
    expect(await failure(load(`name: "\${${store}::}"`))).toContain('a setting cannot come from a secret store');
  });
});
