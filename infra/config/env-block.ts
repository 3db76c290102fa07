import { refusalOf } from './environment.ts';
import { errorAt } from './error.ts';
import { hasTemplate, type Interpolation, interpolate } from './interpolate.ts';
import { type Branch, childOf, emptyMap, isNull, type Tree } from './tree.ts';

/** The `env` block of a file. An entry that holds a reference waits until it is wanted, so its order does not matter. */
export class EnvBlock {
  readonly #block: Branch;
  readonly #run: Interpolation;
  readonly #waiting = new Map<string, Tree>();
  readonly #values = new Map<string, Tree>();

  /** Exports the plain entries at once. A variable that is already set keeps its value. */
  constructor(root: Branch, run: Interpolation) {
    const block = childOf(root, 'env');
    if (block && block.kind !== 'map' && !isNull(block)) {
      throw errorAt(block.place, ['env'], 'must be a map of variable names to values');
    }
    this.#block = block?.kind === 'map' ? block : emptyMap(root.place);
    this.#run = run;
    for (const [variable, entry] of this.#block.children) {
      const refusal = refusalOf(variable, run.allowExec);
      if (refusal) throw errorAt(entry.place, ['env', variable], refusal);
    }
    for (const [variable, entry] of this.#block.children) {
      const text = run.env[variable];
      if (text !== undefined) {
        this.#values.set(variable, { kind: 'scalar', place: entry.place, value: text, text, origin: 'reference' });
      } else if (entry.kind === 'scalar' && hasTemplate(entry)) this.#waiting.set(variable, entry);
      else this.#export(variable, entry);
    }
  }

  /** The same run, with waiting entries exported as its references come to need them. */
  onDemand(run: Interpolation): Required<Pick<Interpolation, 'exportVariables'>> & Interpolation {
    const demanding = Object.assign({}, run, {
      exportVariables: async (wanted: (variable: string) => boolean): Promise<void> => {
        for (const [variable, entry] of this.#waiting) {
          if (!wanted(variable)) continue;
          // Taken off first: an entry that needs itself then finds the variable unset, and does not loop.
          this.#waiting.delete(variable);
          this.#export(variable, await interpolate(entry, ['env', variable], demanding));
        }
      },
    });
    return demanding;
  }

  /** Exports every entry, and returns the values that the variables now have. */
  async exportAll(): Promise<Branch> {
    await this.onDemand(this.#run).exportVariables(() => true);
    const children = [...this.#block.children].map(([name, entry]) => [name, this.#values.get(name) ?? entry] as const);
    return { ...this.#block, children: new Map(children) };
  }

  #export(variable: string, entry: Tree): void {
    if (entry.kind !== 'scalar') throw errorAt(entry.place, ['env', variable], `must be text, not a ${entry.kind}`);
    if (entry.text.includes('\0')) throw errorAt(entry.place, ['env', variable], 'must not hold a NUL character');
    this.#run.env[variable] = entry.text;
    this.#values.set(variable, { ...entry, value: entry.text });
  }
}
