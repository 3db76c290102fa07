/** By nearest rank. */
export function percentile(values: number[], rank: number) {
  return values.toSorted((a, b) => a - b)[Math.max(0, Math.ceil((rank / 100) * values.length) - 1)];
}

export const median = (values: number[]) => percentile(values, 50);

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

export interface Spread {
  median: number;
  min: number;
  max: number;
}

export function spreadOf(values: number[]): Spread {
  return { median: median(values), min: Math.min(...values), max: Math.max(...values) };
}

/** Takes turns between two subjects, swapping who goes first, so that drift in the machine falls on both. */
export async function alternate<Subject, Result>(
  rounds: number,
  subjects: [Subject, Subject],
  measure: (subject: Subject) => Promise<Result>,
  beforeRound?: () => Promise<unknown>,
) {
  const results: [Result[], Result[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    await beforeRound?.();
    for (const side of round % 2 ? [1, 0] : [0, 1]) results[side].push(await measure(subjects[side]));
  }
  return results;
}
