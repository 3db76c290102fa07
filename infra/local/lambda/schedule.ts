import { randomUUID } from 'node:crypto';
import { ACCOUNT, REGION } from '../account.ts';
import { LocalError } from '../local-error.ts';
import type { LocalFunction } from './local-function.ts';

const UNIT_MS: Record<string, number> = { minute: 60_000, hour: 3_600_000, day: 86_400_000 };

/** The event that an EventBridge schedule sends. */
export function scheduledEvent(): object {
  return {
    version: '0',
    id: randomUUID(),
    'detail-type': 'Scheduled Event',
    source: 'aws.events',
    account: ACCOUNT,
    region: REGION,
    time: new Date().toISOString().replace(/\.\d+/, ''),
    resources: [],
    detail: {},
  };
}

/** Invokes the function at the rate given, and once now for what fell due while nothing ran. Gives a way to stop. */
export function startSchedule(expression: string | undefined, target: LocalFunction, input?: string): () => void {
  const [, count, unit = ''] = /^rate\((\d+) (minute|hour|day)s?\)$/.exec(expression ?? '') ?? [];
  const unitMs = UNIT_MS[unit];
  if (!unitMs) throw new LocalError(`The runner knows rate schedules only, and ${target.spec.name} has ${expression}.`);
  const fire = () => void target.invoke(input === undefined ? scheduledEvent() : JSON.parse(input));
  const timer = setInterval(fire, Number(count) * unitMs);
  fire();
  return () => clearInterval(timer);
}
