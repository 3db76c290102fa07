import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { Config } from './config.ts';
import { EnvBlock } from './env-block.ts';
import { errorAt } from './error.ts';
import { isFile } from './files.ts';
import { interpolate } from './interpolate.ts';
import { type LoadOptions, openFile } from './open.ts';
import type { Environment } from './resolver.ts';
import { childOf } from './tree.ts';

export interface ConfigOptions extends LoadOptions {
  /** Without `path` or `text`, the name under which to look for the file. */
  app?: string;
}

/** Loads any YAML file: exports its `env` block, then resolves every reference. */
export async function loadConfig(options: ConfigOptions): Promise<Config> {
  const { root, run } = openFile(options, (cwd, env) => findForApp(options.app, cwd, env));
  const env = await new EnvBlock(root, run).exportAll();
  const rest = await interpolate(
    { ...root, children: new Map([...root.children].filter(([key]) => key !== 'env')) },
    [],
    run,
  );
  const children = [...root.children].map(([key]) => [key, childOf(rest, key) ?? env] as const);
  return new Config({ ...root, children: new Map(children) });
}

function findForApp(app: string | undefined, cwd: string, env: Environment): string {
  if (!app || !/^\w[\w.-]*$/.test(app)) {
    throw new TypeError('loadConfig needs a path, a text, or an app name of letters, digits, "_", "." and "-"');
  }
  const variable = `${app.toUpperCase().replace(/\W/g, '_')}_CONFIG`;
  const named = env[variable]?.trim();
  if (named) return named;
  const userFolder = env.XDG_CONFIG_HOME || join(env.HOME ?? homedir(), '.config');
  const stems = [app, join(userFolder, app, 'config'), join('/etc', app, 'config')];
  const found = stems.flatMap((stem) => [`${stem}.yaml`, `${stem}.yml`]).find((path) => isFile(resolve(cwd, path)));
  if (found) return found;
  const places = stems.map((stem) => `${stem}.yaml`).join(', ');
  throw errorAt({ file: app }, [], `no config file; set ${variable}, or create one of ${places}`);
}
