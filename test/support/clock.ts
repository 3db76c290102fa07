import { writeFileSync } from 'node:fs';
import { shiftDate } from './shift-clock.mjs';

let offset = 0;
const followers = new Set<string>();
shiftDate(() => offset);

function publish(file: string, flag: string) {
  writeFileSync(file, new Float64Array([offset]), { flag });
}

/**
 * The time of the test file itself, of the engines that run in it, and of all its functions. It keeps ticking and
 * only moves forward. Timers are not affected.
 */
export const clock = {
  now: () => Date.now(),
  advance(ms: number) {
    if (!(ms >= 0)) throw new RangeError(`The clock cannot advance by ${ms} ms.`);
    offset += Math.ceil(ms);
    // In place, so that no reader finds the file empty.
    for (const file of followers) publish(file, 'r+');
  },
};

/** Runner options that make function instances follow the clock through `file`. */
export function followClock(file: string) {
  publish(file, 'w');
  followers.add(file);
  return {
    nodeArgs: ['--import', new URL('shift-clock.mjs', import.meta.url).href],
    env: { TEST_CLOCK_FILE: file },
    release: () => followers.delete(file),
  };
}
