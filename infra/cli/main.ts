import { EXIT } from './errors.ts';
import { runCli } from './program.ts';

/** npm and the launcher each pass on the Ctrl-C that the terminal also sent to us. */
const SAME_SIGNAL_MS = 1000;

let controller: AbortController | undefined;

function interruption(): AbortSignal {
  if (controller) return controller.signal;
  controller = new AbortController();
  let firstAt: number | undefined;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > SAME_SIGNAL_MS) process.exit(EXIT.interrupted);
      controller?.abort();
    });
  }
  return controller.signal;
}

const { stdin, stdout, stderr, env } = process;
// A reader such as `head` has had enough, or the terminal is gone. A command that streams stops; others finish.
stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
  controller?.abort();
});

process.exitCode = await runCli(process.argv.slice(2), {
  stdin,
  stdout,
  stderr,
  env,
  cwd: process.cwd(),
  interruption,
});
