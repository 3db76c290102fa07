import JSON5 from 'json5';
import { locate, readText } from '../files.ts';
import { type Resolver, splitArgument } from '../resolver.ts';
import { losesDigits } from '../scalars.ts';
import { fromData, select, toData } from '../tree.ts';

export const json: Resolver = {
  resolve(argument, { directory }) {
    const [file, path] = splitArgument(argument, 'file:dotted.path, or file:. for the whole file');
    const tree = fromData(parse(readText(locate(directory, file))), { place: { file } });
    return toData(select(tree, path), ({ value }) => {
      if (typeof value !== 'number' || (Number.isFinite(value) && !losesDigits(value))) return value;
      throw new Error('a number there cannot be read exactly; put it in quotes');
    });
  },
};

function parse(text: string): unknown {
  try {
    return JSON5.parse(text);
  } catch (error) {
    // The parser's own message quotes a character of the file.
    const { lineNumber, columnNumber } = error as { lineNumber: number; columnNumber: number };
    throw new Error(`invalid JSON5 at line ${lineNumber}, column ${columnNumber}`);
  }
}
