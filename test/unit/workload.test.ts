import { expect, test } from 'vitest';
import { Workload } from '../../functions/deliver/workload.ts';

const request = { space: 'a.ten_1', recipient: 'sub_1', bytes: 1000, timeoutMs: 15_000, borrowed: true };
const admitted = (workload, count, fields) =>
  Array.from({ length: count }, (_, index) => workload.admit({ ...request, ...fields(index) })).filter(Boolean);

test('no attempt starts that could not end, with its result, before the invocation does', () => {
  expect(new Workload(() => 31_000).admit({ ...request, borrowed: false })).toBeUndefined();
  expect(new Workload(() => 32_000).admit({ ...request, borrowed: false })).toBeDefined();
});

test('neither a recipient nor a tenant can take all the room', () => {
  const workload = new Workload(() => 120_000);
  expect(admitted(workload, 50, () => ({}))).toHaveLength(20);
  expect(admitted(workload, 200, (index) => ({ recipient: `sub_X${index}` }))).toHaveLength(80);
  expect(admitted(workload, 200, (index) => ({ space: `t${index}.ten_1` }))).toHaveLength(100);
});

test('a large body takes the room of many small ones until it is released', () => {
  const workload = new Workload(() => 120_000);
  const large = () => ({ bytes: 4 * 1024 * 1024 });
  const [release, ...others] = admitted(workload, 3, large);
  expect(others).toEqual([]);
  release();
  expect(admitted(workload, 1, large)).toHaveLength(1);
});
