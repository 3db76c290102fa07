/** A bounded cache of loads. Callers that ask at the same time share one load, and a failed one is forgotten. */
export class Cache<Value> {
  readonly #entries = new Map<string, { expiresAt: number; value: Promise<Value> }>();
  readonly #maxAgeMs: number;
  readonly #maxEntries: number;

  constructor(options: { maxAgeMs: number; maxEntries: number }) {
    this.#maxAgeMs = options.maxAgeMs;
    this.#maxEntries = options.maxEntries;
  }

  get(key: string, load: () => Promise<Value>): Promise<Value> {
    const now = Date.now();
    const known = this.#entries.get(key);
    if (known && known.expiresAt > now) return known.value;

    const entry = { expiresAt: now + this.#maxAgeMs, value: load() };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    entry.value.catch(() => this.#entries.get(key) === entry && this.#entries.delete(key));

    // Entries stand in the order in which they expire.
    for (const [oldKey, { expiresAt }] of this.#entries) {
      if (expiresAt > now && this.#entries.size <= this.#maxEntries) break;
      this.#entries.delete(oldKey);
    }
    return entry.value;
  }

  forget(key: string): void {
    this.#entries.delete(key);
  }
}

/** Runs `make` on first use. */
export function once<Value>(make: () => Value): () => Value {
  let made: { value: Value } | undefined;
  return () => {
    made ??= { value: make() };
    return made.value;
  };
}
