import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { FUNCTIONS } from '../../shared/domain/names.ts';
import { bundle } from '../bundle.ts';
import { PATHS } from '../paths.ts';
import { licensesOf } from './licenses.ts';

// Writes `dist`: what the exports and the CLI import, file for file, and a bundle in place of each function's folder.
const dist = join(PATHS.root, 'dist');
const tsc = join(PATHS.root, 'node_modules', 'typescript', 'bin', 'tsc');

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '--project', import.meta.dirname], { stdio: 'inherit' });
copyFileSync(PATHS.lambdaRuntime, join(dist, relative(PATHS.root, PATHS.lambdaRuntime)));
const inputs = FUNCTIONS.flatMap((name) =>
  bundle(join(PATHS.functions, name, 'handler.ts'), join(dist, 'functions', name)),
);
// The console's browser app goes into its function as text, so what it imports is not among the inputs.
writeFileSync(join(dist, 'THIRD-PARTY-LICENSES.txt'), licensesOf([...inputs, 'node_modules/preact']));
