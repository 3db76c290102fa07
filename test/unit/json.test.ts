import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { openEnvelope } from '../../functions/ingest/envelope.ts';
import { Problem } from '../../shared/domain/problem.ts';

const seeded = { seed: 2026, numRuns: 500 };
const space = fc.string({ unit: fc.constantFrom(' ', '\t', '\r', '\n'), maxLength: 3 });
const awkwardText = fc.string({ unit: fc.constantFrom('"', '\\', '{', '}', '[', ']', ',', ':', 'é', 'payload') });
const payloadText = fc
  .tuple(fc.oneof(fc.jsonValue({ maxDepth: 4 }), fc.dictionary(awkwardText, awkwardText)), space)
  .map(([value, indent]) => JSON.stringify(value, null, indent));

test('the payload is the very text that stood in the request, wherever it stood', () => {
  fc.assert(
    fc.property(payloadText, space, awkwardText, fc.nat(2), (payload, gap, note, position) => {
      const members = ['"type":"a"', `"metadata":{"payload":${JSON.stringify(note)}}`];
      members.splice(position, 0, `"payload"${gap}:${gap}${payload}${gap}`);
      const envelope = openEnvelope(Buffer.from(`${gap}{${members.join(`,${gap}`)}}${gap}`));
      expect(envelope.payload.toString()).toBe(payload);
      expect(envelope.metadata).toEqual({ payload: note });
    }),
    seeded,
  );
});

test('a damaged request is accepted only if JSON.parse reads the same payload from it', () => {
  const damage = fc.constantFrom('', '"', '\\', '{', '}', '[', ']', ',', ':', 'x');
  fc.assert(
    fc.property(payloadText, fc.nat(), damage, (payload, where, char) => {
      const clean = `{"type":"a","payload":${payload}}`;
      const at = where % clean.length;
      const text = clean.slice(0, at) + char + clean.slice(at + 1);
      let accepted: Buffer;
      try {
        accepted = openEnvelope(Buffer.from(text)).payload;
      } catch (error) {
        expect(error).toBeInstanceOf(Problem);
        return;
      }
      expect(JSON.parse(accepted.toString())).toEqual(JSON.parse(text).payload);
    }),
    { ...seeded, numRuns: 3000 },
  );
});

test('a payload may nest 64 levels deep and no deeper', () => {
  const nested = (depth: number) => Buffer.from(`{"type":"a","payload":${'['.repeat(depth)}${']'.repeat(depth)}}`);
  expect(openEnvelope(nested(64)).payload).toHaveLength(128);
  expect(() => openEnvelope(nested(65))).toThrow('payload: nested more than 64 levels deep');
});

test('a parse error does not quote the text', () => {
  expect(() => openEnvelope(Buffer.from('{"type":"a","payload":hunter2}'))).toThrow(/^payload: not valid JSON$/);
});
