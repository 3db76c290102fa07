import { Scalar, stringify } from 'yaml';
import { loadSealpostFile, type SealpostFile } from '../../config/sealpost-file.ts';
import type { Command, Context } from '../command.ts';
import { readText } from '../input.ts';
import { linesOf, printable } from '../terminal.ts';

export const configPrint: Command = {
  usage: 'config print',
  summary: 'Print the config with its defaults and references resolved, and its secrets masked',
  examples: ['config print', 'config print --json --show-secrets', 'config print -f - < staging.yaml'],
  flags: ['file', 'showSecrets'],
  async run(context) {
    const { settings, env, tenants, mask } = await loadFile(context, false);
    const resolved = { ...settings, env, tenants };
    const shown = context.options.showSecrets ? resolved : mask(resolved);
    context.terminal.result(shown, linesOf(stringify(shown, quoteOddText, { lineWidth: 0, doubleQuotedAsJSON: true })));
  },
};

/** The file that `--file` names, or the usual one. `local` loads `.env` first. */
export async function loadFile(context: Context, local: boolean): Promise<SealpostFile> {
  const { cwd, env, options } = context;
  const source = options.file === '-' ? { text: await readText(context, '-') } : { path: options.file };
  return loadSealpostFile({ ...source, cwd, env, local });
}

/** The terminal escapes such characters, and YAML reads an escape only between double quotes. */
function quoteOddText(_key: unknown, value: unknown): unknown {
  if (typeof value !== 'string' || printable(value) === value) return value;
  return Object.assign(new Scalar(value), { type: Scalar.QUOTE_DOUBLE });
}
