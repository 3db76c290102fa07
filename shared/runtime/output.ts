/** The most that a line waits, and so the most that a crash can take with it. */
const HOLD_MS = 50;

let held = '';
let timer: NodeJS.Timeout | undefined;

/** Lines are gathered, because a write to the log's pipe blocks and costs far more than making the line. */
export function writeLine(value: object): void {
  held += `${JSON.stringify(value)}\n`;
  timer ??= setTimeout(flushLines, HOLD_MS);
}

/** Call it before an invocation ends: Lambda then freezes the timer too. */
export function flushLines(): void {
  clearTimeout(timer);
  // Not `console.log`, which Lambda wraps in JSON of its own, where CloudWatch finds no metrics.
  if (held) process.stdout.write(held);
  [held, timer] = ['', undefined];
}
