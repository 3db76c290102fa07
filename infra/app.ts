import { ConfigError } from './config/error.ts';
import { loadSettings } from './config/settings.ts';
import { createApp } from './stacks/create-app.ts';

try {
  createApp(await loadSettings()).synth();
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
