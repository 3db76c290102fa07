import { LocalError } from './local-error.ts';
import type { LocalOptions } from './start.ts';

/** The options that `PORT`, `SEALPOST_DATA_DIR` and `SEALPOST_ADMIN_KEY` give. An empty variable counts as unset. */
export function optionsFromEnvironment(env: NodeJS.ProcessEnv): LocalOptions {
  const port = env.PORT?.trim() || '8080';
  if (!/^\d+$/.test(port) || Number(port) > 65_535) {
    throw new LocalError(`PORT must be a number from 0 to 65535, and is ${JSON.stringify(port)}.`);
  }
  const adminKey = env.SEALPOST_ADMIN_KEY?.trim() || undefined;
  if (adminKey && !/^[!-~]+$/.test(adminKey)) {
    throw new LocalError('SEALPOST_ADMIN_KEY must be printable ASCII with no spaces, since it is sent in a header.');
  }
  return { port: Number(port), dataDir: env.SEALPOST_DATA_DIR?.trim() || '.sealpost', adminKey };
}
