import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import type * as esbuild from 'esbuild';

/** If a function has a browser app beside its `entry`, builds it and gives the `define` that inlines its files. */
export function inlinedApp(entry: string, buildSync: typeof esbuild.buildSync): Record<string, string> {
  const app = join(dirname(entry), 'app');
  if (!existsSync(app)) return {};

  const { outputFiles } = buildSync({
    entryPoints: ['main.tsx', 'styles/all.css', 'icon.svg'],
    entryNames: 'sealpost-[hash]',
    absWorkingDir: app,
    outdir: 'assets',
    write: false,
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome123', 'firefox124', 'safari17.5'],
    loader: { '.svg': 'copy' },
    logLevel: 'silent',
  });
  const assets = outputFiles.map(({ path, contents }) => [
    extname(path).slice(1),
    {
      path: `/assets/${basename(path)}`,
      br: brotliCompressSync(contents).toString('base64'),
      gzip: gzipSync(contents, { level: 9 }).toString('base64'),
    },
  ]);
  return { APP_ASSETS: JSON.stringify(Object.fromEntries(assets)) };
}
