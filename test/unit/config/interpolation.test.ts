// biome-ignore-all lint/suspicious/noTemplateCurlyInString: config references are written this way
import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadConfig } from '../../../infra/config/load.ts';
import { failure, folder, resolved } from './support.ts';

const SEEDED = { seed: 6, numRuns: 200 };
const trickyText = fc.string({ unit: fc.constantFrom('$', '{', '}', '${', '${ENV:A}', ':', 'a', ' ', '\n', '1', '.') });

describe('types', () => {
  it.each([
    ['123', 123],
    ['-7', -7],
    ['0', 0],
    ['123.45', 123.45],
    ['true', true],
    ['false', false],
  ])('a lone reference to %s becomes a number or a boolean', async (A, expected) => {
    expect(await resolved('${ENV:A}', { env: { A } })).toBe(expected);
  });

  it.each(['0123', '1.50', '+123', '1e10', '1e+21', '-0', '0x10', '9007199254740993', 'True', 'null', 'NaN', ' 1', ''])(
    'a lone reference to "%s" stays text, since a conversion would lose something',
    async (A) => {
      expect(await resolved('${ENV:A}', { env: { A } })).toBe(A);
    },
  );

  it('keeps mixed text a string', async () => {
    expect(await resolved('${ENV:A}${ENV:A}', { env: { A: '1' } })).toBe('11');
  });

  it('gives back exactly the resolved text, never interpolated again', async () => {
    const property = fc.asyncProperty(fc.oneof(trickyText, fc.double().map(String)), async (A) => {
      const config = await loadConfig({ text: 'alone: ${ENV:A}\nmixed: <${ENV:A}>', env: { A } });
      expect([config.getString('alone'), String(config.get('alone')), config.get('mixed')]).toEqual([A, A, `<${A}>`]);
    });
    await fc.assert(property, SEEDED);
  });

  it('lets no resolved text change the structure of the file', async () => {
    const config = await loadConfig({ text: 'a: ${ENV:A}', env: { A: 'x\nadmin: true' } });
    expect(config.get()).toEqual({ a: 'x\nadmin: true' });
  });
});

describe('syntax', () => {
  it('nests references three deep and no deeper', async () => {
    const env = { A: 'B', B: 'C', C: 'end' };
    expect(await resolved('${ENV:${ENV:${ENV:A}}}', { env })).toBe('end');
    expect(await failure(resolved('${ENV:${ENV:${ENV:${ENV:A}}}}', { env }))).toContain('at most 3 deep');
  });

  it.each([
    ['$${ENV:A}', '${ENV:A}'],
    ['$$${ENV:A}', '$5'],
    ['pa$$word $5 {x} }', 'pa$$word $5 {x} }'],
    ['${ env : A }!', '5!'],
    ['${ENV:B:-${ENV:A}s}', '5s'],
    ['${ENV:B:-}', ''],
  ])('reads %s as "%s"', async (written, expected) => {
    expect(await resolved(written, { env: { A: '5' } })).toBe(expected);
  });

  it('can spell any text with the escape', async () => {
    const property = fc.asyncProperty(trickyText, async (text) => {
      expect(await resolved(text.replace(/\$+(?=\{)/g, '$&$&'))).toBe(text);
    });
    await fc.assert(property, SEEDED);
  });

  it.each([
    ['${ENV:A', 'no closing }'],
    ['${HOME}', 'as in ${ENV:NAME}'],
    ['${NOPE:x}', 'no resolver is named NOPE; there are ENV, FILE'],
    ['${ENV:}', 'nothing follows the colon'],
    ['${ENV:constructor}', 'not set'],
  ])('explains what is wrong with %s', async (written, cause) => {
    expect(await failure(resolved(written))).toContain(cause);
  });

  it('leaves comments and keys alone', async () => {
    const config = await loadConfig({ text: '# ${ENV:A}\n${ENV:B}: 1', env: {} });
    expect(config.get()).toEqual({ '${ENV:B}': 1 });
  });
});

describe('errors', () => {
  it('names the file, line, key and cause of every failed reference', async () => {
    const cwd = folder({ 'app.yaml': 'db:\n  host: ${ENV:HOST}\n  keys:\n    - ok\n    - ${FILE:gone.txt}\n' });
    expect((await failure(loadConfig({ path: 'app.yaml', cwd, env: {} }))).split('\n')).toEqual([
      'app.yaml:2: db.host: ${ENV:HOST}: the variable is not set',
      'app.yaml:5: db.keys.1: ${FILE:gone.txt}: no such file',
    ]);
  });

  it('keeps a nested value out of a message that echoes it', async () => {
    const ECHO = (argument) => Promise.reject(new Error(`no entry ${argument}`));
    const message = await failure(resolved('${ECHO:${ENV:A}}', { env: { A: 'hunter22' }, resolvers: { ECHO } }));
    expect(message).toMatch(/no entry \*\*\*$/);
  });

  it('prints control characters in a key as text', async () => {
    expect(await failure(loadConfig({ text: '"\\e[2J": ${ENV:A}', env: {} }))).toContain('\\x1b[2J');
  });
});

describe('registered resolvers', () => {
  it('calls one once for each distinct argument, and only in the load that registers it', async () => {
    const calls = [];
    const resolvers = { upper: (text) => calls.push(text) && text.toUpperCase() };
    expect(await resolved(['${UPPER:a}', 'x${UPPER:a}', '${UPPER:b}'], { resolvers })).toEqual(['A', 'xA', 'B']);
    expect(calls).toEqual(['a', 'b']);
    expect(await failure(resolved('${UPPER:a}'))).toContain('no resolver');
  });

  it('gives up on one that never answers, and aborts its signal', async () => {
    let signal: AbortSignal;
    const HANG = (_argument, context) => {
      signal = context.signal;
      return new Promise(() => {});
    };
    expect(await failure(resolved('${HANG:x}', { resolvers: { HANG }, timeoutMs: 20 }))).toContain('no answer within');
    expect(signal.aborted).toBe(true);
  });

  it('refuses one that returns nothing', async () => {
    expect(await failure(resolved('${NONE:x}', { resolvers: { NONE: () => undefined } }))).toContain('gave no value');
  });

  it('stops when repeated references add up to too much', async () => {
    const resolvers = { BIG: () => 'x'.repeat(2 ** 20) };
    expect(await failure(resolved('${BIG:x}'.repeat(1000), { resolvers }))).toContain('too much data');
  });
});
