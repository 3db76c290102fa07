import { localSettings, synthesize } from '../../infra/local/synth.ts';

/** Fills the cache before the test files start, or each of them would synthesize at once. */
export async function setup() {
  // If it fails, the tests that need it say why, and the others still run.
  await synthesize(localSettings()).catch(() => {});
}
