import { runCommand } from '../command.ts';
import type { Piece, Resolver } from '../resolver.ts';

/** The text in the file is a shell command. What nested references give reaches it as `$1`, `$2` and so on. */
export const exec: Resolver = {
  runsCommands: true,
  async resolve(_command, context) {
    const values = context.pieces.filter(({ resolved }) => resolved).map(({ text }) => text);
    const script = toScript(context.pieces);
    // Where sh is bash, arithmetic runs commands that it finds in a parameter's value.
    if (values.length > 0 && /\(\(|\$\[/.test(script)) {
      throw new Error('a command cannot mix nested references with shell arithmetic');
    }
    return (await runCommand('sh', ['-c', script, 'sh', ...values], context)).trim();
  },
};

function toScript(pieces: readonly Piece[]): string {
  let script = '';
  let position = 0;
  for (const { text, resolved } of pieces) {
    if (!resolved) {
      script += text;
      continue;
    }
    position++;
    // This form is one word both inside and outside double quotes.
    const parameter = `\${${position}+"\${${position}}"}`;
    script += endsInSingleQuotes(script) ? `'${parameter}'` : parameter;
  }
  return script;
}

function endsInSingleQuotes(script: string): boolean {
  // One entry for each open quote or parenthesis: `$(` starts its quoting afresh.
  const open: string[] = [];
  for (let at = 0; at < script.length; at++) {
    const [character = '', inside] = [script[at], open.at(-1)];
    if (character === inside) open.pop();
    else if (inside === "'") continue;
    else if (character === '\\') at++;
    else if (character === '(' && (inside !== '"' || script[at - 1] === '$')) open.push(')');
    else if (character === '`' || (inside !== '"' && `'"`.includes(character))) open.push(character);
  }
  return open.at(-1) === "'";
}
