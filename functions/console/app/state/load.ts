import { useEffect, useState } from 'preact/hooks';
import { Store } from './store.ts';

export const POLL_MS = 3000;

export interface Loading<Data> {
  data?: Data;
  /** May stand beside `data`, which is then what the last good reading gave. */
  error?: Error;
}

const changes = new Store(0);

/** Has everything on the page read again. */
export function refresh(): void {
  changes.set(changes.value + 1);
}

/**
 * Reads when `key` changes and after a `refresh`, and every `every` milliseconds while the tab is in view. `once` is
 * for what cannot change.
 */
export function useLoad<Data>(read: () => Promise<Data>, key: unknown, every?: number | 'once'): Loading<Data> {
  const id = JSON.stringify(key);
  const [state, setState] = useState<Loading<Data> & { id?: string }>({});

  useEffect(() => {
    let latest = 0;
    let timer: number | undefined;
    let loaded = false;

    async function load(): Promise<void> {
      if (every === 'once' && loaded) return;
      clearTimeout(timer);
      const turn = ++latest;
      const result = await read().then(
        (data): Loading<Data> => ({ data }),
        (error: Error): Loading<Data> => ({ error }),
      );
      if (turn !== latest) return;
      loaded = !result.error;
      setState((before) => ({ id, data: before.id === id ? before.data : undefined, ...result }));
      schedule();
    }
    function schedule(): void {
      if (typeof every === 'number') timer = setTimeout(() => (document.hidden ? schedule() : load()), every);
    }

    void load();
    const unsubscribe = changes.subscribe(load);
    return () => {
      latest++;
      clearTimeout(timer);
      unsubscribe();
    };
  }, [id, every]);

  return state.id === id ? state : {};
}
