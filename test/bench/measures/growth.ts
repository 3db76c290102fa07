import { rawClients, resourceNames } from '../../support/raw.ts';
import { seedSubscriptions } from '../../support/seed.ts';
import { ratio } from '../finding.ts';
import { throughput } from '../load.ts';
import { oneKilobyte } from '../payloads.ts';
import { startRig } from '../rig.ts';
import { alternate } from '../statistics.ts';

const ROUNDS = 101;
const GOAL = { must: 1.3, aim: 1.1 };

/** Each size has a deployment of its own, so that the table grows with the tenant. Both get the same warm-up. */
export async function* growth() {
  await using rig = await startRig();

  async function deployment(events: number, subscriptions: number) {
    const { run, tenant: addTenant } = await rig.sealpost({ schedules: false });
    const tenant = await addTenant();
    const store = { clients: rawClients(run), names: resourceNames(run) };
    await seedSubscriptions(store, tenant.id, subscriptions, { url: 'https://example.com/', eventTypes: ['other.*'] });
    await throughput(rig, tenant.publish, oneKilobyte, events);
    await Promise.all(run.functions.map((each) => each.stop()));
    return tenant;
  }

  const base = await deployment(1000, 99);
  const grown = {
    'stored events': await deployment(10_000, 99),
    'non-matching subscriptions': await deployment(1000, 990),
  };
  const actions = {
    Publish: (tenant) => tenant.publish(oneKilobyte()),
    'First page of events': (tenant) => tenant.ok('GET', '/events'),
    'First page of deliveries': (tenant) => tenant.ok('GET', '/deliveries'),
  };

  for (const [what, larger] of Object.entries(grown)) {
    for (const [name, action] of Object.entries(actions)) {
      const time = async (tenant) => {
        const begun = performance.now();
        const result = await action(tenant);
        const elapsed = performance.now() - begun;
        if (typeof result === 'string') await rig.arrivalOf([result]);
        return elapsed;
      };
      await alternate(ROUNDS, [larger, base], time);
      yield ratio(`${name} with 10× the ${what}`, await alternate(ROUNDS, [larger, base], time), 'ms', GOAL);
    }
  }
}
