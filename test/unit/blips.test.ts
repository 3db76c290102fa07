import { expect, test } from 'vitest';
import { Blips } from '../../shared/domain/blips.ts';

function after(successes: number) {
  const blips = new Blips();
  for (let count = 0; count < successes; count++) blips.sift('success', 3, 0);
  return (outcomes, now = 1000) => outcomes.map((outcome) => blips.sift(outcome, 3, now));
}

test('every outcome of a quiet target is told', () => {
  expect(after(29)(['failure', 'rejected'])).toEqual([['failure'], ['rejected']]);
  expect(after(30)(['failure', 'rejected'], 5000)).toEqual([['failure'], ['rejected']]);
});

test.each(['success', 'rejected'])("a busy target's failures are forgotten once a %s breaks their run", (outcome) => {
  const told = after(30)(['failure', 'failure', outcome, 'failure', 'failure']);
  expect(told.flat()).toEqual(outcome === 'success' ? ['success'] : []);
});

test('a run as long as the threshold is told whole, and each failure after it at once', () => {
  expect(after(30)(Array(4).fill('failure'))).toEqual([[], [], Array(3).fill('failure'), ['failure']]);
});

test('a 410 is told at once', () => {
  expect(after(30)(['gone'])).toEqual([['gone']]);
});
