import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { PATHS } from '../../infra/paths.ts';
import { createApi } from './api.ts';
import { until } from './until.ts';

/** Runs a command that starts the local run, as a terminal would: in a process group of its own. It ends with the test. */
export function launch(command: string, args: string[], env: Record<string, string>) {
  const child = spawn(command, args, {
    cwd: PATHS.root,
    env: { ...process.env, PORT: '0', NO_COLOR: '1', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const pid = child.pid as number;
  let output = '';
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output += chunk;
    });
  }
  /** The exit code, once the command and all that share its output have ended. */
  const exited = once(child, 'close').then(([code]) => {
    ended = true;
    return code as number | null;
  });
  onTestFinished(async () => {
    if (!ended) process.kill(-pid, 'SIGKILL');
    await exited;
  });

  const printed = (pattern: RegExp) =>
    until(() => {
      const found = pattern.exec(output);
      if (!found && ended) throw new Error(`It ended without printing ${pattern}:\n${output}`);
      return found;
    }, `${pattern} to be printed`);

  return {
    pid,
    exited,
    printed,
    output: () => output,
    ctrlC: () => process.kill(-pid, 'SIGINT'),
    async ready() {
      const [, url, adminKey] = await printed(/URL +(\S+)\n +Admin key +(\S+)\n/);
      return { url, adminKey, api: createApi(url, adminKey) };
    },
  };
}
