import { isAlias, isMap, isScalar, LineCounter, type ParsedNode, parseDocument, type YAMLError } from 'yaml';
import { errorAt, type Place } from './error.ts';
import { CONFIG_LIMITS } from './limits.ts';
import { losesDigits } from './scalars.ts';
import { fromData, type Path, type Tree } from './tree.ts';

interface Size {
  values: number;
  characters: number;
}

/** Parses one YAML document into a tree that knows each value's line. */
export function parseYaml(text: string, file: string): Tree {
  const lines = new LineCounter();
  // The library's check for duplicate keys is quadratic, and its pretty errors quote the file.
  const options = { lineCounter: lines, uniqueKeys: false, prettyErrors: false, resolveKnownTags: false };
  const document = parseDocument(text, { ...options, schema: 'core', merge: false });
  const placeAt = (offset: number): Place => ({ file, line: lines.linePos(offset).line });

  const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (fault) {
    const place = placeAt(fault.pos[0]);
    throw errorAt(place, [], explain(fault, text.split('\n')[(place.line ?? 1) - 1] ?? ''));
  }

  const anchors = new Map<string, { tree: Tree; size: Size }>();
  const total: Size = { values: 0, characters: 0 };

  function count(size: Size, place: Place, path: Path): void {
    total.values += size.values;
    total.characters += size.characters;
    if (total.values > CONFIG_LIMITS.expandedValues || total.characters > CONFIG_LIMITS.expandedCharacters) {
      throw errorAt(place, path, 'the file is too large once its aliases are expanded');
    }
  }

  function build(node: ParsedNode | null, place: Place, path: Path): Tree {
    if (path.length > CONFIG_LIMITS.depth) throw errorAt(place, [], `nests deeper than ${CONFIG_LIMITS.depth} levels`);
    if (isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (!anchor)
        throw errorAt(place, path, 'the alias has no finished anchor above it; quote text that starts with *');
      count(anchor.size, place, path);
      return anchor.tree;
    }
    const before = { ...total };
    const tree = buildValue(node, place, path);
    count({ values: 1, characters: tree.kind === 'scalar' ? tree.text.length : 0 }, place, path);
    const size = { values: total.values - before.values, characters: total.characters - before.characters };
    if (node?.anchor) anchors.set(node.anchor, { tree, size });
    return tree;
  }

  function buildValue(node: ParsedNode | null, place: Place, path: Path): Tree {
    if (node === null || isAlias(node)) return fromData(null, { place });
    if (isScalar(node)) {
      const value = node.value as string | number | boolean | null;
      const inexact = typeof value === 'number' && (losesDigits(value) || !Number.isFinite(value));
      return { kind: 'scalar', place, value: inexact ? node.source : value, text: value === null ? '' : node.source };
    }
    const children = new Map<string, Tree>();
    if (!isMap(node)) {
      for (const [index, item] of node.items.entries()) {
        children.set(`${index}`, build(item, item.range ? placeAt(item.range[0]) : place, [...path, `${index}`]));
      }
      return { kind: 'list', place, children };
    }
    const inherited = new Map<string, Tree>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) throw errorAt(place, path, 'a key must be plain text');
      const [name, here] = [key.source, placeAt(key.range[0])];
      const childPath = [...path, name];
      if (name === '__proto__') throw errorAt(here, childPath, 'this key is not allowed');
      if (children.has(name)) throw errorAt(here, childPath, 'duplicate key');
      count({ values: 0, characters: name.length }, here, path);
      const child = build(value, here, childPath);
      if (name === '<<' && key.type === 'PLAIN') inherit(inherited, child, here, childPath);
      else children.set(name, child);
    }
    return { kind: 'map', place, children: new Map([...inherited, ...children]) };
  }

  return build(document.contents, { file, line: 1 }, []);
}

/** The merge key: of several maps, the first to have a key gives its value. */
function inherit(into: Map<string, Tree>, merged: Tree, place: Place, path: Path): void {
  for (const map of merged.kind === 'list' ? merged.children.values() : [merged]) {
    if (map.kind !== 'map') throw errorAt(place, path, 'only maps can be merged');
    for (const [key, child] of map.children) if (!into.has(key)) into.set(key, child);
  }
}

function explain({ code, message }: YAMLError, line: string): string {
  if (/(:|^ *-?)\u00A0/.test(line)) return 'invalid YAML: the line has a no-break space where a plain space belongs';
  if (code === 'MULTIPLE_DOCS') return 'holds more than one YAML document';
  if (code === 'TAG_RESOLVE_FAILED') return 'unknown YAML tag; quote text that starts with !';
  if (code === 'BAD_DQ_ESCAPE') return 'invalid escape in double quotes; use single quotes around backslashes';
  // After the colon comes a piece of the file, which may be a secret.
  const reason = `invalid YAML: ${message.split(/(?<=\w): /)[0]}`;
  return line.includes('${') ? `${reason}; quote a reference that stands in [ ] or { }, or holds ": "` : reason;
}
