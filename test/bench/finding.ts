import { median, type Spread, spreadOf } from './statistics.ts';

/** With `must` above `aim`, lower is better. */
export interface Goal {
  must: number;
  aim: number;
}

export interface Finding {
  measure: string;
  value: number;
  unit: string;
  goal?: Goal;
  verdict?: 'aim' | 'met' | 'MISS';
  /** For a ratio: what was divided by what, over the rounds. */
  of?: Spread;
  against?: Spread;
  sampleUnit?: string;
}

export function finding(measure: string, value: number, unit: string, goal?: Goal): Finding {
  if (!goal) return { measure, value, unit };
  const reaches = (bound: number) => (goal.must > goal.aim ? value <= bound : value >= bound);
  return { measure, value, unit, goal, verdict: reaches(goal.aim) ? 'aim' : reaches(goal.must) ? 'met' : 'MISS' };
}

/**
 * The median of each round's own ratio. A shared machine has fast and slow spells, and two separate medians can come
 * from different ones.
 */
export function ratio(measure: string, [ours, theirs]: number[][], sampleUnit: string, goal?: Goal): Finding {
  const [of, against] = [spreadOf(ours), spreadOf(theirs)];
  const value = median(ours.map((sample, round) => sample / theirs[round]));
  return { ...finding(measure, value, '×', goal), of, against, sampleUnit };
}

export function describeFinding({ measure, value, unit, goal, verdict, of, against, sampleUnit }: Finding) {
  const short = (number: number) => String(Number(number.toPrecision(3)));
  const amount = (number: number) => (unit === '$' ? `$${number.toFixed(2)}` : short(number) + unit);
  const spread = ({ median, min, max }: Spread) => `${short(median)} (${short(min)} to ${short(max)})`;
  const notes = [
    goal && `${verdict}: must ${amount(goal.must)}, aim ${amount(goal.aim)}`,
    of && against && `${spread(of)} against ${spread(against)} ${sampleUnit}`,
  ];
  return `${measure.padEnd(64)} ${amount(value).padStart(8)}  ${notes.filter(Boolean).join('; ')}`.trimEnd();
}
