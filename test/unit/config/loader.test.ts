// biome-ignore-all lint/suspicious/noTemplateCurlyInString: config references are written this way
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { loadConfig } from '../../../infra/config/load.ts';
import { MASK } from '../../../infra/config/secrets.ts';
import { failure, folder } from './support.ts';

const load = (text, options = {}) => loadConfig({ text, env: {}, ...options });

describe('finding the file', () => {
  it('looks for an app by its variable, then in the working folder, then in the user folder', async () => {
    const cwd = folder({ 'my-app.yml': 'at: cwd', 'named.yaml': 'at: variable', 'xdg/my-app/config.yaml': 'at: user' });
    const at = async (options) => (await loadConfig({ app: 'my-app', ...options })).get('at');
    const env = { XDG_CONFIG_HOME: join(cwd, 'xdg') };
    expect(await at({ cwd, env: { ...env, MY_APP_CONFIG: 'named.yaml' } })).toBe('variable');
    expect(await at({ cwd, env })).toBe('cwd');
    expect(await at({ cwd: folder(), env })).toBe('user');
    expect(await failure(at({ cwd: folder(), env: { HOME: cwd } }))).toContain('set MY_APP_CONFIG, or create');
  });

  it('refuses a folder, an oversized file and a legacy code page', async () => {
    const cwd = folder({ big: Buffer.alloc(3 * 2 ** 20, '#'), latin: Buffer.from('a: café', 'latin1') });
    expect(await failure(loadConfig({ cwd, path: '.' }))).toBe('.: not a regular file');
    expect(await failure(loadConfig({ cwd, path: 'big' }))).toContain('larger than 2 MiB');
    expect(await failure(loadConfig({ cwd, path: 'latin' }))).toContain('save it as UTF-8');
  });
});

describe('YAML', () => {
  it('expands aliases and merge keys', async () => {
    const config = await load('a: &a { x: 1, y: "${ENV:Y}" }\nb:\n  x: 2\n  <<: [*a, { y: 0, z: 3 }]', {
      env: { Y: '7' },
    });
    expect(config.get('b')).toEqual({ x: 2, y: 7, z: 3 });
  });

  it('keeps the digits of an integer that is too long for a number', async () => {
    expect((await load('id: 12345678901234567890')).get('id')).toBe('12345678901234567890');
  });

  const bomb = (leaf, levels) =>
    Array.from({ length: levels }, (_, n) => `a${n}: &a${n} [${Array(10).fill(n ? `*a${n - 1}` : leaf)}]`).join('\n');

  it.each([
    ['an alias bomb', bomb('x', 30), 'too large once its aliases'],
    ['an alias bomb of long strings', bomb('x'.repeat(5000), 4), 'too large once its aliases'],
    ['an alias to itself', 'a: &a\n  b: *a', ':2: a.b: the alias has no finished anchor'],
    ['a duplicate key', 'a:\n  b: 1\n  "b": 2', ':3: a.b: duplicate key'],
    ['a __proto__ key', 'a:\n  __proto__: { admin: true }', ':2: a.__proto__: this key is not allowed'],
    ['deep nesting', `a: ${'['.repeat(100)}${']'.repeat(100)}`, 'deeper than 64'],
    ['two documents', 'a: 1\n---\nb: 2', 'more than one YAML document'],
    ['a list at the top', '- a', 'must hold a map'],
    ['tabs as indentation', 'a:\n\tb: 1', ':2: invalid YAML: Tabs'],
    ['a no-break space', 'a:\u00A01\nb: 2', ':1: invalid YAML: the line has a no-break space'],
    ['an unquoted reference in brackets', 'a: [${ENV:A}]', 'quote a reference'],
  ])('refuses %s', async (_name, text, cause) => {
    expect(await failure(load(text))).toContain(cause);
  });

  it.each([
    '!hunter2',
    '*hunter2',
    '|hunter2',
    '"hunter2\\q"',
    '"hunter2',
    '@hunter2',
    '"a" hunter2',
    '[a]hunter2',
    '!a!hunter2 b',
  ])('does not quote the misread secret %s', async (secret) => {
    expect(await failure(load(`password: ${secret}`))).not.toContain('hunter2');
  });
});

describe('the env block', () => {
  it('is exported as text, in any order, and yields to variables that are set', async () => {
    const env = { KEPT: 'shell' };
    const config = await load(
      'url: ${ENV:URL}\nenv:\n  URL: http://${ENV:HOST}\n  HOST: ${ENV:KEPT}\n  KEPT: file\n  V: 1.50',
      { env },
    );
    expect(env).toEqual({ KEPT: 'shell', HOST: 'shell', URL: 'http://shell', V: '1.50' });
    expect(config.get('url')).toBe('http://shell');
  });

  it('goes to process.env by default', async () => {
    await loadConfig({ text: 'env: { SEALPOST_TEST_EXPORT: yes }' });
    expect(process.env.SEALPOST_TEST_EXPORT).toBe('yes');
    delete process.env.SEALPOST_TEST_EXPORT;
  });

  it('does not interpolate an exported value again', async () => {
    expect((await load('env:\n  A: $${ENV:B}\na: ${ENV:A}')).get()).toEqual({ env: { A: '${ENV:B}' }, a: '${ENV:B}' });
  });

  it.each([
    ['env:\n  A: ${ENV:B}\n  B: ${ENV:A}', ':3: env.B: ${ENV:A}: the variable is not set'],
    ['env:\n  A: [1]', 'env.A: must be text'],
    ['env:\n  A-B: 1', 'letters, digits and underscores'],
    ['env: [A=1]', 'must be a map'],
  ])('refuses %j', async (text, cause) => {
    expect(await failure(load(text))).toContain(cause);
  });
});

describe('getters', () => {
  const text =
    'servers:\n  - port: ${ENV:PORT}\nzip: 01234\nratio: "1.50"\nlow: -1\nflag: Yes\nnone:\nexample.com: { ttl: 5 }';
  const sample = () => load(text, { env: { PORT: '8080' } });

  it('read dotted paths as the type asked for', async () => {
    const config = await sample();
    expect(config.getUnsigned('servers.0.port')).toBe(8080);
    expect(config.getString('servers.0.port')).toBe('8080');
    expect(config.getString('zip')).toBe('01234');
    expect(config.getFloat('ratio')).toBe(1.5);
    expect(config.getInt('low')).toBe(-1);
    expect(config.getBoolean('flag')).toBe(true);
    expect(config.getInt('example.com.ttl')).toBe(5);
    expect([config.has('low'), config.has('none'), config.has('servers.length')]).toEqual([true, false, false]);
  });

  it('fall back only when the value is missing', async () => {
    const config = await sample();
    expect([config.getInt('none', 0), config.getBoolean('a.b', false)]).toEqual([0, false]);
    expect(() => config.getInt('a.b')).toThrow('(input): a.b: is required');
    expect(() => config.getInt('ratio', 3)).toThrow('(input):4: ratio: must be a whole number');
    expect(() => config.getUnsigned('low')).toThrow('zero or more');
    expect(() => config.getString('servers')).toThrow('must be text');
  });

  it.each([
    ['512MiB', 536_870_912],
    ['1.5 gib', 1_610_612_736],
    ['4.35MB', 4_350_000],
    ['2Ki', 2048],
    ['10k', 10_000],
    ['4096', 4096],
    ['0B', 0],
  ])('read the size %s', async (size, bytes) => {
    expect((await load(`size: ${size}`)).getBytes('size')).toBe(bytes);
  });

  it.each(['-1MiB', '1.5', '1,5MB', 'MiB', '5 apples', '99999PiB'])('refuse the size %s', async (size) => {
    const config = await load(`size: ${size}`);
    expect(() => config.getBytes('size')).toThrow('must be a size');
  });

  it('parse the file with a schema', async () => {
    const schema = z.object({ zip: z.string(), servers: z.array(z.object({ port: z.string() })), flag: z.boolean() });
    expect((await sample()).parse(schema)).toEqual({ zip: '01234', servers: [{ port: '8080' }], flag: true });
  });
});

it('masks resolved values and likely secrets, and shows none when it is logged', async () => {
  const config = await load('a: x${ENV:A}\nb: plain\napiKey: hunter2\ndb: pg://u:hunter2@host/db', {
    env: { A: 'hunter2' },
  });
  expect(config.masked()).toEqual({ a: MASK, b: 'plain', apiKey: MASK, db: MASK });
  expect(inspect(config, { depth: null }) + JSON.stringify(config)).not.toContain('hunter2');
});
