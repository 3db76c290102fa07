import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from './icon.tsx';
import { toast } from './toast.tsx';

interface Props {
  text: string;
  label: string;
}

function CopyButton({ text, label }: Props): VNode {
  const [copied, setCopied] = useState(false);

  async function copy(button: Element): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A frame may be denied the clipboard, but can still copy what is selected.
      getSelection()?.selectAllChildren(button.previousElementSibling ?? button);
      if (!document.execCommand('copy')) return toast('The browser would not copy it. It is selected.', 'bad');
    }
    setCopied(true);
    setTimeout(() => setCopied(false), 2000);
  }
  return (
    <button
      type="button"
      class="button quiet"
      aria-label={copied ? 'Copied' : `Copy ${label}`}
      onClick={(event) => copy(event.currentTarget)}
    >
      <Icon name={copied ? 'check' : 'copy'} />
    </button>
  );
}

export function Snippet(props: Props): VNode {
  return (
    <div class="snippet">
      <pre>{props.text}</pre>
      <CopyButton {...props} />
    </div>
  );
}

export function Id({ id }: { id: string }): VNode {
  return (
    <span class="id">
      <code>{id}</code>
      <CopyButton text={id} label="id" />
    </span>
  );
}
