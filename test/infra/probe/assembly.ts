import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { bundle } from '../../../infra/bundle.ts';
import { readAssembly } from '../../../infra/local/assembly.ts';
import { localSettings, synthesize } from '../../../infra/local/synth.ts';
import type { SettingsInput } from '../../../infra/settings.ts';
import type { Json } from '../../support/aws-call.ts';

const scratch = mkdtempSync(join(tmpdir(), 'sealpost-probe-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const probe = join(scratch, 'bundle');
bundle(join(import.meta.dirname, 'handler.ts'), probe);

/** A new empty folder, removed after the test file. */
export const newFolder = () => mkdtempSync(join(scratch, 'folder-'));

/** Sealpost's own templates with the probe as every function's code. `edit` may change the service stack's resources. */
export async function probeAssembly(edit?: (resources: Json) => void, settings?: SettingsInput) {
  const folder = newFolder();
  cpSync(await synthesize(localSettings(settings)), folder, { recursive: true });
  for (const [key, path] of readAssembly(folder).assets) {
    if (key.endsWith('.zip')) cpSync(probe, path, { recursive: true });
  }
  const file = join(folder, 'sealpost-service.template.json');
  const template = JSON.parse(readFileSync(file, 'utf8'));
  edit?.(template.Resources);
  writeFileSync(file, JSON.stringify(template));
  return folder;
}

/** The properties of the resource whose logical id is `id` plus CDK's hash. */
export function propertiesOf(resources: Json, id: string) {
  const logicalId = Object.keys(resources).find((each) => each.slice(0, -8) === id);
  return resources[logicalId ?? id].Properties;
}
