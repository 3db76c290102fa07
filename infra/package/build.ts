import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { FUNCTIONS } from '../../shared/domain/names.ts';
import { bundle } from '../bundle.ts';
import { PATHS } from '../paths.ts';

// Writes `dist`: what the exports and the CLI import, file for file, and a bundle in place of each function's folder.
const dist = join(PATHS.root, 'dist');
const tsc = join(PATHS.root, 'node_modules', 'typescript', 'bin', 'tsc');

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '--project', import.meta.dirname], { stdio: 'inherit' });
copyFileSync(PATHS.lambdaRuntime, join(dist, relative(PATHS.root, PATHS.lambdaRuntime)));
for (const name of FUNCTIONS) bundle(join(PATHS.functions, name, 'handler.ts'), join(dist, 'functions', name));
