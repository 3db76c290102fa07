import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { licensesOf } from '../../infra/package/licenses.ts';
import { PATHS } from '../../infra/paths.ts';

const manifest = JSON.parse(readFileSync(PATHS.packageJson, 'utf8'));
/** Found with `require`, where a bundler does not look. */
const REQUIRED = ['aws-cdk', 'dynalite'];

function packagesImportedBy(...entryPoints: string[]) {
  const { metafile } = buildSync({
    entryPoints,
    absWorkingDir: PATHS.root,
    outdir: 'unwritten',
    write: false,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    metafile: true,
  });
  const paths = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  return [...new Set(paths.map((path) => /^(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? path))];
}

it('depends on exactly the packages that the CLI and the exports load; what is only bundled is a dev dependency', () => {
  const loaded = packagesImportedBy('infra/cli/main.ts', 'infra/package/cdk.ts', 'infra/package/config.ts');
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  expect([...loaded.filter((name) => !isBuiltin(name)), ...REQUIRED].sort()).toEqual(declared.sort());
});

it("keeps the client and verify free of packages, and of Node's own modules too", () => {
  expect(packagesImportedBy('shared/sdk/client.ts', 'shared/sdk/verify.ts')).toEqual([]);
});

it('credits a bundled package, and refuses to bundle one under the AGPL', () => {
  expect(licensesOf(['shared/a.ts', 'node_modules/zod/v4/a.js'])).toMatch(/^zod [\d.]+ \(MIT\)\n[\s\S]*Copyright/);
  expect(() => licensesOf(['node_modules/@cloud-copilot/iam-simulate/a.js'])).toThrow(/AGPL/);
});
