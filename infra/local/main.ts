import { ConfigError } from '../config/error.ts';
import { loadSettings } from '../config/settings.ts';
import { optionsFromEnvironment } from './environment.ts';
import { LocalError } from './local-error.ts';
import { runInTerminal } from './run-in-terminal.ts';

try {
  // First, because it also loads `.env`.
  const settings = await loadSettings({ local: true });
  await runInTerminal({ ...optionsFromEnvironment(process.env), settings });
} catch (error) {
  console.error(error instanceof LocalError || error instanceof ConfigError ? error.message : error);
  process.exitCode = 1;
}
