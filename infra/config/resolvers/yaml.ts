import { locate, readText } from '../files.ts';
import { parseYaml } from '../parse-yaml.ts';
import { type Resolver, splitArgument } from '../resolver.ts';
import { select, toData } from '../tree.ts';

export const yaml: Resolver = {
  resolve(argument, { directory }) {
    const [file, path] = splitArgument(argument, 'file:dotted.path, or file:. for the whole file');
    const tree = parseYaml(readText(locate(directory, file)), file);
    // What would print differently as a number, such as an account id with a leading zero, stays text.
    return toData(select(tree, path), ({ value, text }) =>
      typeof value === 'number' && String(value) !== text ? text : value,
    );
  },
};
