import type { ComponentChildren, VNode } from 'preact';
import type { SealpostError } from '../../../../shared/sdk/client.ts';
import { type Loading, refresh } from '../state/load.ts';
import { Empty } from './page.tsx';
import { Notice } from './status.tsx';

const TITLES: Record<number, string> = { 400: 'That cannot be shown', 403: 'Not allowed', 404: 'Not found' };

/** Shows what was loaded, or that it is on its way, or why it is not. */
export function Loaded<Data>(props: { from: Loading<Data>; children(data: Data): ComponentChildren }): VNode {
  const { data, error } = props.from;
  const refusal = TITLES[(error as SealpostError | undefined)?.status ?? 0];
  const again = (
    <button type="button" class="button" onClick={refresh}>
      Try again
    </button>
  );

  if (error && (refusal || data === undefined)) {
    return (
      <div role="alert">
        <Empty icon="alert" title={refusal ?? 'This did not load'} about={error.message} actions={!refusal && again} />
      </div>
    );
  }
  if (data === undefined) {
    return (
      <div class="skeleton" role="progressbar" aria-label="Loading">
        <span />
        <span />
        <span />
      </div>
    );
  }
  return (
    <>
      {error && (
        <Notice tone="warn" action={again}>
          This may be out of date. {error.message}
        </Notice>
      )}
      {props.children(data)}
    </>
  );
}
