import { expect, test } from 'vitest';
import * as z from 'zod';
import { sourceChange, sourceInput } from '../../shared/domain/schemas/source.ts';
import { SENDERS } from '../support/senders.ts';

test.each(Object.entries(SENDERS))('a %s source needs no more than its secret', (provider, { secret }) => {
  expect(sourceInput.parse({ provider, secret })).toEqual({ provider, secret, status: 'active' });
});

test('a source may wait for a secret that its sender shows only later', () => {
  expect(sourceInput.parse({ provider: 'stripe' }).secret).toBeUndefined();
});

test('stray spaces and letter case are tidied', () => {
  const source = sourceInput.parse({ provider: 'hmac', secret: ' s\n', options: { header: ' X-Sig ' } });
  expect(source).toMatchObject({ secret: 's', options: { header: 'x-sig' } });
});

test.each([
  ['provider', { provider: 'gthub' }],
  ['secret', { provider: 'github', secret: undefined }],
  ['secret', { provider: 'none' }],
  ['secret', { provider: 'standard', secret: 'whsec_hunter2' }],
  ['secret', { provider: 'standard', secret: `whsk_${'A'.repeat(43)}=` }],
  ['secret', { provider: 'discord' }],
  ['secret', { provider: 'stripe', secret: 'sk_test_hunter2' }],
  ['secret', { provider: 'basic' }],
  ['options', { provider: 'hmac', options: { heder: 'x' } }],
  ['options.header', { provider: 'github', options: { header: 'x' } }],
  ['options.header', { provider: 'hmac', options: { header: 'x y' } }],
  ['options.query', { provider: 'token', options: { header: 'x', query: 'y' } }],
  ['options.template', { provider: 'hmac', options: { template: '' } }],
  ['options.template', { provider: 'hmac', options: { template: '{body}', timestampHeader: 'x' } }],
  ['options.toleranceSeconds', { provider: 'hmac', options: { toleranceSeconds: 5 } }],
  ['rateLimit.perSecond', { provider: 'hmac', rateLimit: { perSecond: 0 } }],
])('the fault is laid at %s in %j', (path, input) => {
  const { error } = sourceInput.safeParse({ secret: 'hunter2', ...input });
  expect(error.issues.map((issue) => issue.path.join('.'))).toEqual([path]);
  expect(error.message).not.toContain('hunter2');
});

test('a change sets no default, removes with null and cannot name a provider', () => {
  expect(sourceChange.parse({ rateLimit: null })).toEqual({ rateLimit: null });
  expect(sourceChange.safeParse({ provider: 'none' }).success).toBe(false);
});

test('the input can be described as JSON Schema', () => {
  expect(z.toJSONSchema(sourceInput, { io: 'input' }).required).toEqual(['provider']);
});
