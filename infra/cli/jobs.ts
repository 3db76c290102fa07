import { setTimeout } from 'node:timers/promises';
import type { Client, Job } from '../../shared/sdk/client.ts';
import { type Context, tenantOf } from './command.ts';

const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 2000;

/** Reads until `isDone`, ever more slowly, and gives the last reading. */
export async function poll<Value>(
  read: () => Promise<Value>,
  isDone: (value: Value) => boolean,
  signal?: AbortSignal,
): Promise<Value> {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 1.5, LONGEST_PAUSE_MS)) {
    const value = await read();
    if (isDone(value)) return value;
    await setTimeout(pause, undefined, { signal });
  }
}

/** The job runs in the deployment, so Ctrl-C ends only the watching. */
export async function followJob(context: Context, client: Client, job: Job): Promise<void> {
  const { terminal, options } = context;
  const report = ({ id, status, examined, changed }: Job) => {
    terminal.progress(`${id} ${status}: ${examined} examined, ${changed} changed`);
    return status === 'done';
  };
  const read = () => client.getJob({ tenant: tenantOf(context), id: job.id });
  terminal.result(options.detach || report(job) ? job : await poll(read, report));
}
