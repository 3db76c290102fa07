// Runs before `npm start` and `npm test`, on whatever Node the machine has, and installs what is missing.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
const modules = join(root, 'node_modules');
const packagesOf = (lockFile) => JSON.parse(readFileSync(lockFile, 'utf8')).packages;

function upToDate() {
  // A link points at an install that someone else looks after.
  if (lstatSync(modules, { throwIfNoEntry: false })?.isSymbolicLink()) return true;
  // npm writes this record last, so an interrupted install has none.
  const record = join(modules, '.package-lock.json');
  if (!existsSync(record)) return false;
  const installed = packagesOf(record);
  return Object.entries(packagesOf(join(root, 'package-lock.json'))).every(
    ([path, { version, optional, inBundle }]) => !path || optional || inBundle || installed[path]?.version === version,
  );
}

if (!upToDate()) {
  console.log('Installing dependencies...');
  const flags = ['--include=dev', '--no-audit', '--no-fund', '--loglevel=error'];
  const { npm_node_execpath: node, npm_execpath: npm } = process.env;
  process.exitCode = spawnSync(node, [npm, 'ci', ...flags], { cwd: root, stdio: 'inherit' }).status ?? 1;
}
