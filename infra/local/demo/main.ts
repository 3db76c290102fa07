import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { styleText } from 'node:util';
import { createClient } from '../../../shared/sdk/client.ts';
import { optionsFromEnvironment } from '../environment.ts';
import { LocalError } from '../local-error.ts';
import { runInTerminal } from '../run-in-terminal.ts';
import { startReceivers } from './receivers.ts';
import { createSamples, sendTraffic } from './traffic.ts';

const NOTICE = 'Sample data. This demo makes up its own traffic, and keeps nothing when it stops.';

// Never SEALPOST_DATA_DIR: samples must not mix with someone's own events.
const dataDir = mkdtempSync(join(tmpdir(), 'sealpost-demo-'));
process.on('exit', () => rmSync(dataDir, { recursive: true, force: true, maxRetries: 3 }));

try {
  const { url, adminKey } = await runInTerminal({
    ...optionsFromEnvironment(process.env),
    dataDir,
    env: { SEALPOST_CONSOLE_NOTICE: NOTICE },
    // A line for each sample event would push the admin key off the screen.
    onLog(functionId, line) {
      if (line.includes('"level":"ERROR"')) console.error(functionId, line);
    },
  });
  const api = createClient({ url, key: adminKey });
  const sender = await createSamples(api, await startReceivers());
  console.log(styleText(['bold', 'yellow'], NOTICE));
  console.log('It goes to three receivers on this machine: one healthy, one flaky and one down.');
  console.log(`Open ${url} and sign in with the admin key above.`);
  void sendTraffic(api, sender);
} catch (error) {
  console.error(error instanceof LocalError ? error.message : error);
  process.exit(1);
}
