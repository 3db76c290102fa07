import { setTimeout } from 'node:timers/promises';

/** Gives the first truthy result of `check`, or throws once the time is up. */
export async function until<T>(check: () => T | Promise<T>, what = String(check), timeoutMs = 100_000) {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const result = await check();
    if (result) return result as NonNullable<T>;
    if (performance.now() > deadline) throw new Error(`Waited ${timeoutMs} ms in vain for ${what}`);
    await setTimeout(10);
  }
}
