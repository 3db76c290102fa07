import { validateHeaderValue } from 'node:http';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { customHeadersFault, forwardableHeaders, headerSafe, mergeHeaders } from '../../shared/domain/headers.ts';

test('ordinary custom headers pass', () => {
  expect(
    customHeadersFault({ Authorization: 'Bearer a', 'Content-Type': 'text/plain', 'X-Empty': '' }),
  ).toBeUndefined();
});

test.each([
  [{ 'X Key': 'hunter2' }, 'has a name'],
  [{ 'Authorization: hunter2': '' }, 'has a name'],
  [{ 'X-Key': 'hunter2\r\nHost: a' }, 'value of X-Key'],
  [{ 'X-Key': 'hunter2€' }, 'value of X-Key'],
  [{ 'X-Key': 'a', 'x-key': 'b' }, 'twice'],
  [{ 'Transfer-Encoding': 'chunked' }, 'connection'],
  [{ HOST: 'a' }, 'connection'],
  [{ 'Webhook-Signature': 'a' }, 'set by Sealpost'],
  [{ 'X-Webhook-Timestamp': '1' }, 'set by Sealpost'],
  [{ 'X-Key': 'a'.repeat(8192) }, 'at most 8192'],
])('bad custom headers are refused without repeating a value (%#)', (headers, reason) => {
  expect(customHeadersFault(headers)).toContain(reason);
  expect(customHeadersFault(headers)).not.toContain('hunter2');
});

test('the later layer wins whatever the letter case', () => {
  expect(mergeHeaders({ 'X-A': '1', b: '1' }, undefined, { 'x-a': '2' })).toEqual({ 'x-a': '2', b: '1' });
});

test('any text can travel in a header and be decoded again', () => {
  expect(headerSafe('Push Hook/a.b')).toBe('Push Hook/a.b');
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.string({ unit: 'binary' })), (text) => {
      validateHeaderValue('a', headerSafe(text));
      expect(decodeURIComponent(headerSafe(text).trim())).toBe(text);
    }),
    { seed: 1 },
  );
});

test("only the sender's own headers are forwarded", () => {
  const kept = { 'x-hub-signature-256': 'a', 'content-encoding': 'gzip', 'x-amz-sns-message-type': 'b' };
  const names = `host Content-Length content-type user-agent Authorization cookie x-gitlab-token x-forwarded-for via
    x-amzn-trace-id x-amz-security-token webhook-signature webhook-event-type x-hop x-token :path`.split(/\s+/);
  const received = { ...Object.fromEntries(names.map((name) => [name, 'x'])), connection: 'close, X-Hop', ...kept };
  expect(forwardableHeaders(received, ['X-Token'])).toEqual(kept);
});

test('a received value that HTTP cannot carry is encoded rather than left to fail each attempt', () => {
  expect(forwardableHeaders({ a: '5 €', b: '100%' })).toEqual({ a: '5 %E2%82%AC', b: '100%' });
});
