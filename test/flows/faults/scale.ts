/** `npm run test:faults` sets this. Without it the suites take their quick form. */
export const LONG = process.env.FAULTS === 'long';

export const SEED = Number(process.env.SEED ?? 2026);

/** Numbers in [0, 1) from a 32-bit linear congruential generator. */
export function seededRandom(seed: number) {
  let state = seed >>> 0;
  return () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
}
