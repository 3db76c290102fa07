import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface TemplateResource {
  Type: string;
  Properties?: Record<string, unknown>;
}

export interface Template {
  Resources?: Record<string, TemplateResource>;
  Outputs?: Record<string, { Value: unknown; Export?: { Name: string } }>;
}

export interface Assembly {
  /** By stack name. */
  templates: Map<string, Template>;
  /** The folder of each code asset, by the S3 key that it would be uploaded to. */
  assets: Map<string, string>;
}

interface Manifest {
  artifacts: Record<string, { type: string; properties: { templateFile: string; file: string } }>;
}

interface AssetManifest {
  files?: Record<string, { source: { path: string }; destinations: Record<string, { objectKey: string }> }>;
}

/** Reads what `cdk synth` wrote to a folder. */
export function readAssembly(folder: string): Assembly {
  const read = <T>(file: string): T => JSON.parse(readFileSync(join(folder, file), 'utf8'));
  const assembly: Assembly = { templates: new Map(), assets: new Map() };
  for (const [id, { type, properties }] of Object.entries(read<Manifest>('manifest.json').artifacts)) {
    if (type === 'aws:cloudformation:stack') assembly.templates.set(id, read(properties.templateFile));
    if (type !== 'cdk:asset-manifest') continue;
    for (const { source, destinations } of Object.values(read<AssetManifest>(properties.file).files ?? {})) {
      for (const { objectKey } of Object.values(destinations))
        assembly.assets.set(objectKey, join(folder, source.path));
    }
  }
  return assembly;
}
