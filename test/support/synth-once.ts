import { localSettings, synthesize } from '../../infra/local/synth.ts';

/** Fills the cache before the test files start, or each of them would synthesize at once. */
export async function setup() {
  await synthesize(localSettings());
}
