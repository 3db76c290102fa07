import { globSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, it } from 'vitest';
import { PATHS } from '../../infra/paths.ts';

/** The first rule that matches a file gives the prefixes of what it may import. `$1` is the rule's group. */
const RULES: [RegExp, string[]][] = [
  [/^shared\/domain\//, ['shared/domain/']],
  [/^shared\//, ['shared/']],
  [/^(functions\/[^/]+\/)/, ['$1', 'shared/']],
  [
    /^infra\/(app\.ts|bundle\.ts|settings\.ts|stacks\/|constructs\/)/,
    ['infra/', 'shared/domain/names.ts', 'shared/domain/limits.ts'],
  ],
  [/^infra\//, ['infra/', 'shared/']],
];

/** Read from the text, because a bundler would not see imports of types. */
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*['"](\.\.?\/[^'"]+)['"]/g;

function forbiddenImports(file: string, source: string) {
  const [pattern, prefixes = []] = RULES.find(([each]) => each.test(file)) ?? [];
  const allowed = [...prefixes.map((prefix) => prefix.replace('$1', pattern?.exec(file)?.[1] ?? '')), 'package.json'];
  return [...source.matchAll(RELATIVE_IMPORT)]
    .map(([, specifier]) => posix.join(posix.dirname(file), specifier))
    .filter((target) => !allowed.some((prefix) => target.startsWith(prefix)))
    .map((target) => `${file} imports ${target}`);
}

it('finds no import that goes the wrong way', () => {
  const files = globSync('{infra,functions,shared}/**/*.{ts,tsx,mjs}', { cwd: PATHS.root });
  expect(files).toContain('shared/domain/names.ts');
  expect(files.flatMap((file) => forbiddenImports(file, readFileSync(join(PATHS.root, file), 'utf8')))).toEqual([]);
});

it.each([
  ['functions/ingest/handler.ts', "import { a } from '../deliver/attempt.ts';"],
  ['shared/store/events.ts', "import type { A } from '../../infra/settings.ts';"],
  ['shared/domain/retry.ts', "await import('../store/events.ts');"],
  ['infra/stacks/data-stack.ts', "export { a } from '../../shared/domain/retry.ts';"],
  ['infra/local/start.ts', "import '../../test/support/clock.ts';"],
])('would catch it if %s held: %s', (file, source) => {
  expect(forbiddenImports(file, source)).toHaveLength(1);
});
