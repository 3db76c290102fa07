import type { Target } from './target.ts';

/** The event is in the log by the time any target sees it. */
export const archiveTarget: Target = async () => ({ outcome: 'success' });
