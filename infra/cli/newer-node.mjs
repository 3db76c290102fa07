import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { constants, homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));
/** The version that the project is tested on. */
const version = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).devDependencies.node.replace(/^\D+/, '');
const major = Number.parseInt(version, 10);
const isWindows = process.platform === 'win32';
const executable = join('bin', isWindows ? 'node.exe' : 'node');

export const isNewEnough = () => Number.parseInt(process.versions.node, 10) >= major;

/** Runs `main` under a Node from npm, with this process's arguments, signals and exit code. */
export function relaunch(main) {
  console.error(`sealpost needs Node ${major} and this is ${process.version}: relaunching under one from npm.`);
  const own = join(root, 'node_modules', 'node', executable);
  const child = spawn(existsSync(own) ? own : cachedNode(), [main, ...process.argv.slice(2)], { stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  child.on('error', (error) => giveUp(error.message));
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));

  // If npm is killed it passes nothing on, and the child, whose parent we are, would not notice.
  const parent = process.ppid;
  if (process.env.npm_lifecycle_event) setInterval(() => process.ppid !== parent && child.kill(), 2000).unref();
}

/** Installs the binary that the `node` package would pick. Unlike that package, it needs no install script. */
function cachedNode() {
  const platform = isWindows ? 'win' : process.platform;
  const name = `${platform === 'darwin' && process.arch === 'arm64' ? 'node-bin' : 'node'}-${platform}-${process.arch}`;
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'sealpost', `${name}-${version}`);
  const node = join(folder, 'node_modules', name, executable);
  if (existsSync(node)) return node;

  try {
    mkdirSync(dirname(folder), { recursive: true });
    // The rename is atomic, so neither an interrupted install nor two at once leave half a Node.
    const draft = mkdtempSync(`${folder}-`);
    try {
      install(name, draft);
      renameSync(draft, folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  } catch (error) {
    if (!existsSync(node)) giveUp(error.message);
  }
  return node;
}

function install(name, folder) {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: version } }));
  const command = 'npm install --prefix . --ignore-scripts --no-audit --no-fund --loglevel=error';
  // Through a shell, because on Windows npm is a batch file.
  const { status, stderr } = spawnSync(command, { cwd: folder, shell: true, stdio: ['ignore', 'ignore', 'pipe'] });
  if (status !== 0) throw new Error(`npm could not install ${name}@${version}\n${stderr}`);
}

function giveUp(cause) {
  console.error(`error: ${cause.trim()}\nInstall Node ${major} or later, and run sealpost with that.`);
  process.exit(1);
}
