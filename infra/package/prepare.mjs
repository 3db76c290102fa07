// npm runs this after `npm ci` in the checkout, which needs no build, and when another project installs from git.
import { realpathSync } from 'node:fs';
import { sep } from 'node:path';

const startedIn = realpathSync(process.env.INIT_CWD ?? '.') + sep;
if (!startedIn.startsWith(realpathSync('.') + sep)) await import('./build.ts');
