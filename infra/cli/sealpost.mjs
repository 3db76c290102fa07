#!/usr/bin/env node
// Runs on whatever Node the machine has, so it is plain JavaScript and imports no package.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { isNewEnough, relaunch } from './newer-node.mjs';

const source = new URL('main.ts', import.meta.url);
const inCheckout = existsSync(source);
const main = inCheckout ? source : new URL('../../dist/infra/cli/main.js', import.meta.url);

// In a fresh clone, `npx sealpost` installs what is missing, as `npm start` does.
if (inCheckout && process.env.npm_execpath) await import('../local/install.mjs');
if (process.exitCode) process.exit();

if (isNewEnough()) await import(main.href);
else relaunch(fileURLToPath(main));
