import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findFunction } from '../../../infra/local/lambda/functions.ts';
import type { LocalRun } from '../../../infra/local/start.ts';
import { until } from '../../support/until.ts';
import { ratio } from '../finding.ts';
import { oneKilobyte } from '../payloads.ts';
import { startRig } from '../rig.ts';
import { alternate } from '../statistics.ts';

const ROUNDS = 41;

/** Only the import is timed. Starting Node would add the same to both sides and flatter the ratio. */
const TIME_IMPORT = `const begun = performance.now();
await import(process.env.LAMBDA_TASK_ROOT + '/handler.mjs');
process.stdout.write(String(performance.now() - begun));`;

export async function* coldLoad() {
  await using rig = await startRig();
  const [sealpost, floor] = [await rig.sealpost({ schedules: false }), await rig.floor()];
  const runs: [LocalRun, LocalRun] = [sealpost.run, floor.run];
  for (const name of ['ingest', 'deliver']) {
    const times = await alternate(ROUNDS, runs, async ({ functions }) => {
      const { env } = findFunction(functions, name).spec;
      return Number(
        (await promisify(execFile)(process.execPath, ['--input-type=module', '-e', TIME_IMPORT], { env })).stdout,
      );
    });
    yield ratio(`Cold load of ${name}`, times, 'ms', { must: 1.5, aim: 1.2 });
  }

  // Nothing can hide from this one by loading on first use.
  const subjects = [{ ...sealpost, publish: (await sealpost.tenant()).publish }, floor] as const;
  const times = await alternate(ROUNDS, [...subjects], async ({ run, publish }) => {
    await until(() => run.functions.every(({ pending }) => pending === 0));
    await Promise.all(run.functions.map((each) => each.killInstances()));
    const begun = performance.now();
    return (await rig.arrivalOf([await publish(oneKilobyte())]))[0] - begun;
  });
  yield ratio('Publish to receipt with both functions cold', times, 'ms');
}
