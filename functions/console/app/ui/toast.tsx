import type { VNode } from 'preact';
import { Store, useStore } from '../state/store.ts';

const SHOWN_MS = { good: 4000, bad: 10_000 };
const current = new Store<{ text: string; tone: keyof typeof SHOWN_MS } | undefined>(undefined);

export function toast(text: string, tone: keyof typeof SHOWN_MS = 'good'): void {
  const shown = { text, tone };
  current.set(shown);
  setTimeout(() => current.value === shown && current.set(undefined), SHOWN_MS[tone]);
}

export function ToastHost(): VNode {
  const shown = useStore(current);
  return <div role="status">{shown && <p class={`toast ${shown.tone}`}>{shown.text}</p>}</div>;
}
