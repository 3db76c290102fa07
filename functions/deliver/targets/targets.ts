import type { Subscription } from '../../../shared/domain/subscription.ts';
import { archiveTarget } from './archive.ts';
import { httpTarget } from './http.ts';
import { logTarget } from './log.ts';
import { sqsTarget } from './sqs.ts';
import type { Target } from './target.ts';

export const TARGETS: Record<Subscription['target'], Target> = {
  http: httpTarget,
  archive: archiveTarget,
  log: logTarget,
  sqs: sqsTarget,
};
