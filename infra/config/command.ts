import { spawn } from 'node:child_process';
import { toText } from './files.ts';
import { CONFIG_LIMITS, TOO_LARGE } from './limits.ts';
import type { ResolverContext } from './resolver.ts';
import { withResolvers } from './with-resolvers.ts';

/** Runs a program and returns its standard output. Its error output is dropped, since it may repeat a secret. */
export async function runCommand(
  program: string,
  args: readonly string[],
  { env, directory, signal }: Pick<ResolverContext, 'env' | 'directory' | 'signal'>,
): Promise<string> {
  if (args.some((arg) => arg.includes('\0'))) throw new Error('an argument holds a NUL character');
  const child = spawn(program, args, { env, cwd: directory, stdio: ['ignore', 'pipe', 'ignore'] });
  const { promise, resolve, reject } = withResolvers<Buffer>();
  const stop = (reason: string): void => {
    reject(new Error(reason));
    child.kill('SIGKILL');
    // The program's own children may still hold the pipe open.
    child.stdout.destroy();
  };
  signal.addEventListener('abort', () => stop('the command took too long'));

  const chunks: Buffer[] = [];
  let length = 0;
  child.stdout.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    length += chunk.length;
    if (length > CONFIG_LIMITS.inputBytes) stop(`the command's output ${TOO_LARGE}`);
  });
  child.on('error', ({ code }: NodeJS.ErrnoException) => reject(new Error(`cannot start ${program} (${code})`)));
  child.on('close', (status, killedBy) => {
    if (status === 0) resolve(Buffer.concat(chunks));
    else if (status === 127) reject(new Error('command not found'));
    else reject(new Error(`the command ended with ${killedBy ?? `status ${status}`}; run it by hand to see why`));
  });
  return toText(await promise);
}
