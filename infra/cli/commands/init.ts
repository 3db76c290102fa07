import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from '../command.ts';
import { CliError } from '../errors.ts';

const FILE = 'sealpost.yaml';
const IGNORED = ['.sealpost/', 'cdk.out/', '.env'];

const STARTER = `# yaml-language-server: $schema=node_modules/sealpost/infra/config/sealpost.schema.json

# \`sealpost deploy\` reads the settings.
name: sealpost
# region: eu-west-1
# alarmEmail: ops@example.com

# \`sealpost apply\` reads the tenants.
tenants:
  acme:
    subscriptions:
      archive:
        target: archive
      # orders:
      #   url: https://example.com/hooks
      #   eventTypes: [order.*]
      #   secret: \${ENV:ORDERS_SECRET}
`;

export const init: Command = {
  usage: 'init',
  summary: `Write a starter ${FILE}, and keep local state out of git`,
  examples: ['init'],
  flags: [],
  async run({ cwd, terminal }) {
    const existing = [FILE, 'sealpost.yml'].find((name) => existsSync(join(cwd, name)));
    if (existing) throw new CliError('failed', `${existing} exists already, and was left as it is`);
    writeFileSync(join(cwd, FILE), STARTER, { flag: 'wx' });
    const written = ignoreLocalState(join(cwd, '.gitignore')) ? [FILE, '.gitignore'] : [FILE];
    terminal.result({ written }, [
      `Wrote ${written.join(' and ')}. Run \`npx sealpost dev\`, and then in another terminal:`,
      '  npx sealpost apply',
      `  npx sealpost send order.created -t acme --payload '{"id":1}' --wait`,
    ]);
  },
};

function ignoreLocalState(path: string): boolean {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  const present = text.split('\n').map((line) => line.trim());
  const missing = IGNORED.filter((entry) => !present.includes(entry));
  if (missing.length > 0) appendFileSync(path, `${/[^\n]$/.test(text) ? '\n' : ''}${missing.join('\n')}\n`);
  return missing.length > 0;
}
