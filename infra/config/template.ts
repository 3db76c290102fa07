import { CONFIG_LIMITS } from './limits.ts';

export interface Reference {
  /** The resolver's name, in upper case. */
  name: string;
  argument: Part[];
  /** As it stands in the file. */
  written: string;
}

export type Part = string | Reference;

const ESCAPE_HINT = 'write $${ for a literal ${';

/** Splits text into literal parts and references. Before a `{`, each `$$` stands for one `$`. */
export function parseTemplate(text: string): Part[] {
  const tokens = /\$+\{?|[{}]|[^${}]+/y;

  /** Reads to the end of the text or, inside a reference, to the brace that closes it. */
  function readParts(depth: number): Part[] {
    const parts: Part[] = [];
    let literal = '';
    let openBraces = 0;
    const finish = (): Part[] => [...parts, literal].filter((part) => part !== '');

    while (tokens.lastIndex < text.length) {
      const token = tokens.exec(text)?.[0] ?? '';
      if (token === '}' && depth > 0 && openBraces === 0) return finish();
      if (token.endsWith('{')) {
        const dollars = token.length - 1;
        literal += '$'.repeat(Math.floor(dollars / 2));
        if (dollars % 2 === 1) {
          parts.push(literal, readReference(depth + 1));
          literal = '';
        } else {
          literal += '{';
          openBraces++;
        }
      } else {
        literal += token;
        if (token === '}') openBraces--;
      }
    }
    if (depth > 0) throw new Error(`a reference has no closing }; ${ESCAPE_HINT}`);
    return finish();
  }

  function readReference(depth: number): Reference {
    if (depth > CONFIG_LIMITS.referenceDepth) {
      throw new Error(`references nest at most ${CONFIG_LIMITS.referenceDepth} deep`);
    }
    const start = tokens.lastIndex - 2;
    const head = /\s*([A-Za-z]\w*)\s*:/y;
    head.lastIndex = tokens.lastIndex;
    const name = head.exec(text)?.[1];
    if (!name) throw new Error(`a reference names its resolver, as in \${ENV:NAME}; ${ESCAPE_HINT}`);
    tokens.lastIndex = head.lastIndex;
    const argument = readParts(depth);
    return { name: name.toUpperCase(), argument, written: text.slice(start, tokens.lastIndex) };
  }

  return readParts(0);
}

export function* referencesIn(parts: readonly Part[]): Generator<Reference> {
  for (const part of parts) {
    if (typeof part === 'string') continue;
    yield part;
    yield* referencesIn(part.argument);
  }
}
