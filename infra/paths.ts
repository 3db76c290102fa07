import { extname, join } from 'node:path';

const ROOT = join(import.meta.dirname, '..');

/** Every path that depends on how the package is laid out on disk. */
export const PATHS = {
  root: ROOT,
  functions: join(ROOT, 'functions'),
  /** All that a synthesized template and its bundles depend on, besides the settings. */
  sources: ['infra', 'functions', 'shared', 'package-lock.json'].map((name) => join(ROOT, name)),
  assemblyCache: join(ROOT, 'cdk.out', 'local'),
  lambdaRuntime: join(ROOT, 'infra', 'local', 'runtime.mjs'),
  synthScript: join(import.meta.dirname, 'local', `synth-script${extname(import.meta.filename)}`),
} as const;
