import { locate, readText } from '../files.ts';
import type { Resolver } from '../resolver.ts';

export const file: Resolver = {
  resolve: (path, { directory }) => readText(locate(directory, path)).trim(),
};
