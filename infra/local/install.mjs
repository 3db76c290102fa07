// Runs before `npm start`, `npm test` and the CLI, on whatever Node the machine has, and installs what is missing.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { readlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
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

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Two runs started side by side would each empty the folder that the other is filling. */
async function lock(path) {
  mkdirSync(dirname(path), { recursive: true });
  for (;;) {
    try {
      return symlinkSync(String(process.pid), path);
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
    }
    const holder = await readlink(path).catch(() => undefined);
    if (holder && !isRunning(Number(holder))) rmSync(path, { force: true });
    await setTimeout(200);
  }
}

function install() {
  const flags = ['--include=dev', '--no-audit', '--no-fund', '--loglevel=error'];
  const { npm_node_execpath: node, npm_execpath: npm } = process.env;
  return spawnSync(node, [npm, 'ci', ...flags], { cwd: root, stdio: ['ignore', 2, 2] }).status ?? 1;
}

if (!upToDate()) {
  console.error('Installing dependencies...');
  const lockPath = join(root, 'cdk.out', 'install.lock');
  await lock(lockPath);
  if (!upToDate()) process.exitCode = install();
  rmSync(lockPath, { force: true });
}
