import type { Subscription } from '../../../shared/domain/subscription.ts';
import { archiveTarget } from './archive.ts';
import { httpTarget } from './http.ts';
import type { Target } from './target.ts';

/** The rarer targets are loaded on use, which keeps them out of the cold start. */
export const TARGETS: Record<Subscription['target'], Target> = {
  http: httpTarget,
  archive: archiveTarget,
  log: async (services, parcel) => (await import('./log.ts')).logTarget(services, parcel),
  sqs: async (services, parcel) => (await import('./sqs.ts')).sqsTarget(services, parcel),
};
