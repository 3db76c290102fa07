import { ratio } from '../finding.ts';
import { latencies, publishAll, throughput } from '../load.ts';
import { oneKilobyte } from '../payloads.ts';
import { startRig } from '../rig.ts';
import { alternate, percentile } from '../statistics.ts';

const ROUNDS = 3;
const HANGING = 5000;

/** Long enough for the breaker's first cool-down to end and its probe to hang. */
const STEADY = { perSecond: 20, seconds: 35 };
const DURING_BURST = { perSecond: 20, seconds: 15 };

export async function* isolation() {
  await using rig = await startRig();
  const { tenant } = await rig.sealpost();
  const healthy = await tenant();
  await throughput(rig, healthy.publish, oneKilobyte, 2000);
  const p99 = async (load) => percentile(await latencies(rig, healthy.publish, oneKilobyte, load), 99);

  const duringBurst: number[] = [];
  async function beside() {
    const stuck = await tenant('/hang');
    const [, during] = await Promise.all([publishAll(stuck.publish, oneKilobyte, HANGING), p99(DURING_BURST)]);
    duringBurst.push(during);
    const after = await p99(STEADY);
    await stuck.ok('PATCH', `/subscriptions/${(await stuck.list('/subscriptions'))[0].id}`, { status: 'paused' });
    return after;
  }

  const results = await alternate(ROUNDS, [beside, () => p99(STEADY)], (measure) => measure());
  yield ratio('Healthy p99 beside 5,000 deliveries to a hanging target', results, 'ms', { must: 2, aim: 1.2 });
  yield ratio('The same while those 5,000 are published at full speed', [duringBurst, results[1]], 'ms');
}
