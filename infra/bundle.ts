import { createRequire } from 'node:module';
import type * as esbuild from 'esbuild';
import { inlinedApp } from './bundle-app.ts';
import { PATHS } from './paths.ts';

/** The Lambda `Handler` of any bundle. */
export const BUNDLE_HANDLER = 'handler.handler';

/** CommonJS dependencies call `require` for Node's built-ins, and an ES module has none. */
const REQUIRE_BANNER = "import{createRequire as __cr}from'node:module';const require=__cr(import.meta.url);";

/**
 * Writes `handler.mjs` to `outdir`, and a chunk for each `await import()`, which then stays out of the cold load.
 * Gives the files that went in, relative to the root.
 */
export function bundle(entry: string, outdir: string): string[] {
  // Loaded on use: the package ships its bundles built, and does not depend on esbuild.
  const { buildSync }: typeof esbuild = createRequire(import.meta.url)('esbuild');
  const { metafile } = buildSync({
    entryPoints: { handler: entry },
    outdir,
    absWorkingDir: PATHS.root,
    bundle: true,
    splitting: true,
    metafile: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    target: 'node24',
    // The AWS SDK's ES builds shake down to two thirds of its CommonJS ones.
    mainFields: ['module', 'main'],
    outExtension: { '.js': '.mjs' },
    banner: { js: REQUIRE_BANNER },
    define: inlinedApp(entry, buildSync),
    logLevel: 'silent',
  });
  return Object.keys(metafile.inputs);
}
