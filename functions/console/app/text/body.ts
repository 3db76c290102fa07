/** More than this is left to the download, since laying it out would stall the page. */
const MOST_CHARACTERS = 100_000;
const MOST_HEX_BYTES = 512;
/** Without it, the indentation of a deeply nested body would grow with the square of its size. */
const DEEPEST_INDENT = 24;

/** A string, perhaps cut short; a punctuation mark; or a number or keyword. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|[{}[\],:]|[^\s{}[\],:"]+/g;

export interface Piece {
  text: string;
  kind?: 'key' | 'string' | 'literal';
}

export interface Shown {
  form: 'json' | 'text' | 'binary';
  pieces: Piece[];
  truncated: boolean;
}

export function showBody(bytes: Uint8Array, raw: boolean): Shown {
  const text = textOf(bytes);
  if (text === undefined) {
    const pieces = [{ text: hexDump(bytes.subarray(0, MOST_HEX_BYTES)) }];
    return { form: 'binary', pieces, truncated: bytes.length > MOST_HEX_BYTES };
  }
  const form = isJson(text) ? 'json' : 'text';
  const start = text.slice(0, MOST_CHARACTERS);
  const { pieces, cut } = form === 'json' && !raw ? indented(start) : { pieces: [{ text: start }], cut: false };
  return { form, pieces, truncated: cut || start.length < text.length };
}

/** Changes only the space between tokens, so every digit, escape and repeated key stays as it was sent. */
function indented(json: string): { pieces: Piece[]; cut: boolean } {
  const tokens = json.match(TOKEN) ?? [];
  const pieces: Piece[] = [];
  let depth = 0;
  let length = 0;
  const newline = () => `\n${'  '.repeat(Math.min(depth, DEEPEST_INDENT))}`;

  function pieceOf(token: string, before = '', after = ''): Piece {
    if (token === '{' || token === '[') {
      depth++;
      return { text: after === '}' || after === ']' ? token : token + newline() };
    }
    if (token === '}' || token === ']') {
      depth--;
      return { text: before === '{' || before === '[' ? token : newline() + token };
    }
    if (token === ',') return { text: token + newline() };
    if (token === ':') return { text: ': ' };
    return { text: token, kind: after === ':' ? 'key' : token.startsWith('"') ? 'string' : 'literal' };
  }

  for (const [index, token] of tokens.entries()) {
    if (length > 2 * MOST_CHARACTERS) return { pieces, cut: true };
    const piece = pieceOf(token, tokens[index - 1], tokens[index + 1]);
    pieces.push(piece);
    length += piece.text.length;
  }
  return { pieces, cut: false };
}

function textOf(bytes: Uint8Array): string | undefined {
  const mark = `${bytes[0]} ${bytes[1]}`;
  const encoding = mark === '255 254' ? 'utf-16le' : mark === '254 255' ? 'utf-16be' : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function hexDump(bytes: Uint8Array): string {
  const hex = (value: number, digits: number) => value.toString(16).padStart(digits, '0');
  return Array.from({ length: Math.ceil(bytes.length / 16) }, (_, line) => {
    const row = [...bytes.subarray(line * 16, line * 16 + 16)];
    const codes = row.map((byte) => hex(byte, 2)).join(' ');
    const letters = row.map((byte) => (byte > 31 && byte < 127 ? String.fromCharCode(byte) : '.')).join('');
    return `${hex(line * 16, 4)}  ${codes.padEnd(47)}  ${letters}`;
  }).join('\n');
}
