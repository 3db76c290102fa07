// biome-ignore-all lint/suspicious/noTemplateCurlyInString: config references are written this way
import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../../infra/config/load.ts';
import { failure, folder, resolved } from './support.ts';

describe('files', () => {
  const files = {
    'data.json5': "// note\n{ a: { b: ['first', { n: 2, s: '2', raw: '${ENV:A}' }], }, long: 12345678901234567890 }",
    'data.yaml': 'aws:\n  account: 012345678901\n  port: 80\n  tls: TRUE\n',
    'broken.json': '{\n"password": hunter2 }',
    'proto.json': '{ "a": { "__proto__": { "admin": true } } }',
  };

  it('reads FILE trimmed, starting at the folder of the config file', async () => {
    const cwd = folder({ 'conf/app.yaml': 'key: ${FILE:key.txt}', 'conf/key.txt': '  one\ntwo\n\n' });
    expect((await loadConfig({ cwd, path: 'conf/app.yaml', env: {} })).get('key')).toBe('one\ntwo');
  });

  it.each([
    ['${JSON:data.json5:a.b.0}', 'first'],
    ['${JSON:data.json5:a.b.1}', { n: 2, s: '2', raw: '${ENV:A}' }],
    ['${YAML:data.yaml:aws.account}', '012345678901'],
    ['${YAML:data.yaml:.}', { aws: { account: '012345678901', port: 80, tls: true } }],
  ])('resolves %s', async (reference, expected) => {
    expect(await resolved(reference, { cwd: folder(files) })).toEqual(expected);
  });

  it.each([
    ['${JSON:data.json5:a.constructor}', /nothing at that path$/],
    ['${JSON:data.json5:long}', /put it in quotes$/],
    ['${JSON:data.json5}', /expected file:dotted.path/],
    ['x${JSON:data.json5:a}', /gives a map, not text$/],
    ['${JSON:broken.json:password}', /invalid JSON5 at line 2, column 13$/],
    ['${JSON:proto.json:a}', /__proto__/],
  ])('refuses %s', async (reference, cause) => {
    expect(await failure(resolved(reference, { cwd: folder(files) }))).toMatch(cause);
  });
});

describe('EXEC', { timeout: 30_000 }, () => {
  const { PATH } = process.env;
  const run = (command, options = {}) =>
    resolved(`\${EXEC:${command}}`, { allowExec: true, env: { PATH }, ...options });

  it('runs a shell command once the environment allows it', async () => {
    const env = { PATH, SEALPOST_ALLOW_EXEC: 'true' };
    expect(await resolved("${EXEC:echo a 42 | awk '{ print $2 }'}", { env })).toBe(42);
  });

  it.each([
    ['by default', '', 'running commands is off'],
    ['when the env block allows it', 'env: { SEALPOST_ALLOW_EXEC: true }', 'a file cannot allow commands'],
    [
      'when the env block allows it in lower case',
      'env: { sealpost_allow_exec: true }',
      'a file cannot allow commands',
    ],
  ])('runs nothing %s, whatever .env says', async (_name, block, cause) => {
    const cwd = folder({ '.env': 'SEALPOST_ALLOW_EXEC=true' });
    const options = { text: `${block}\na: \${EXEC:touch ran}`, cwd, env: { PATH }, local: true };
    expect(await failure(loadConfig(options))).toContain(cause);
    expect(await failure(loadConfig(options))).toContain(cause);
    expect(readdirSync(cwd)).toEqual(['.env']);
  });

  it.each(['KUBECONFIG', 'NODE_OPTIONS', 'AWS_CONFIG_FILE'])(
    'lets a file set %s only if commands are allowed',
    async (name) => {
      const options = { text: `env: { ${name}: x }`, env: {} };
      expect(await failure(loadConfig(options))).toContain('can run commands');
      await loadConfig({ ...options, allowExec: true });
      expect(options.env).toEqual({ [name]: 'x' });
    },
  );

  it.each([
    'printf "<%s>" ${ENV:A}',
    'printf "<%s>" "${ENV:A}"',
    "printf '<%s>' '${ENV:A}'",
    `printf "<%s>" "$(printf %s '\${ENV:A}')"`,
    'printf "<%s>" "$(printf %s ${ENV:A})"',
    `: "it's" \\'; printf "<%s>" \${ENV:A}`,
  ])('passes nested text as one argument in %s', async (command) => {
    const cwd = folder({ 'only-file': '' });
    const A = `a  b; touch one $(touch two) \`touch three\` '; touch four; ' "; touch five; " * \\\nend`;
    expect(await run(command, { cwd, env: { PATH, A } })).toBe(`<${A}>`);
    expect(readdirSync(cwd)).toEqual(['only-file']);
  });

  it('refuses nested text beside shell arithmetic', async () => {
    expect(await failure(run('echo $((${ENV:A}))', { env: { PATH, A: '1' } }))).toContain('arithmetic');
  });

  it("reports a failure without the command's output", async () => {
    const message = await failure(run('echo $A; echo $A >&2; exit 3', { env: { PATH, A: 'hunter2' } }));
    expect(message).toContain('status 3');
    expect(message).not.toContain('hunter2');
    expect(await failure(run('sealpost-no-such-program'))).toContain('command not found');
  });

  it('ends a command that hangs or floods', async () => {
    expect(await failure(run('while :; do :; done', { timeoutMs: 50 }))).toContain('no answer within');
    expect(await failure(run('yes'))).toContain('larger than 2 MiB');
  });
});
