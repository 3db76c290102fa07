import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { errorAt, messageOf } from './error.ts';
import { isFile, readText } from './files.ts';
import type { Environment } from './resolver.ts';

export const ALLOW_EXEC = 'SEALPOST_ALLOW_EXEC';

/** Variables that choose code to run, directly or through a credential helper. */
const RUNS_CODE = new RegExp(
  `^(${[
    'PATH|HOME|USERPROFILE|COMSPEC|BASH_ENV|NODE_OPTIONS|NODE_PATH|LD_PRELOAD|LD_LIBRARY_PATH|LD_AUDIT|DYLD_\\w+',
    'KUBECONFIG|AWS_CONFIG_FILE|AWS_SHARED_CREDENTIALS_FILE|GOOGLE_EXTERNAL_ACCOUNT_ALLOW_EXECUTABLES',
  ].join('|')})$`,
  'i',
);

/** Why a file may not set this variable, if it may not. Windows ignores the case of names. */
export function refusalOf(variable: string, allowExec: boolean): string | undefined {
  if (!/^[A-Za-z_]\w*$/.test(variable)) return 'a variable is named with letters, digits and underscores';
  if (variable.toUpperCase() === ALLOW_EXEC) return 'a file cannot allow commands; set this variable in your shell';
  if (!allowExec && RUNS_CODE.test(variable)) return `this variable can run commands, so it needs ${ALLOW_EXEC}=true`;
  return undefined;
}

/** Adds the variables of `.env` that are not set yet. Refused ones are passed over: other tools read that file too. */
export function loadDotenv(directory: string, env: Environment, allowExec: boolean): void {
  const path = join(directory, '.env');
  if (!isFile(path)) return;
  let text: string;
  try {
    text = readText(path);
  } catch (error) {
    throw errorAt({ file: '.env' }, [], messageOf(error));
  }
  for (const [variable, value] of Object.entries(parseEnv(text))) {
    if (!refusalOf(variable, allowExec)) env[variable] ??= value;
  }
}
