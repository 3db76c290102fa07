import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { setQuery } from '../state/address.ts';
import { curl } from '../text/curl.ts';
import { Snippet } from '../ui/copy.tsx';
import { Facts } from '../ui/page.tsx';
import { Badge, type Tone } from '../ui/status.tsx';
import { type Description, type Endpoint, type Member, memberOf, membersOf } from './openapi.ts';

const METHOD_TONES: Record<string, Tone> = { GET: 'info', POST: 'good', PUT: 'warn', PATCH: 'warn', DELETE: 'bad' };

/** The address names the one that is open, so it can be linked to. */
export function EndpointRow({ all, endpoint, open }: { all: Description; endpoint: Endpoint; open: boolean }): VNode {
  const { method, path, summary, operationId } = endpoint;
  const row = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (open) row.current?.firstElementChild?.scrollIntoView({ block: 'nearest' });
  }, [open]);
  return (
    <div class="endpoint" ref={row}>
      <button
        type="button"
        aria-expanded={open}
        onClick={() => setQuery({ operation: open ? undefined : operationId })}
      >
        <Badge tone={METHOD_TONES[method] ?? 'plain'}>{method}</Badge>
        <code>{path}</code>
        <span class="muted">{summary}</span>
      </button>
      {open && <Contract all={all} endpoint={endpoint} />}
    </div>
  );
}

function Contract({ all, endpoint }: { all: Description; endpoint: Endpoint }): VNode {
  const { method, path, operationId, security, parameters, requestBody, responses } = endpoint;
  const scopes = security[0]?.apiKey;
  const body = membersOf(all, requestBody?.content['application/json']?.schema);
  const needed = body.filter(({ name, required }) => required && !name.includes('.'));
  const example = requestBody && Object.fromEntries(needed.map(({ name }) => [name, '...']));
  const successes = Object.entries(responses).filter(([status]) => status !== 'default');
  const [type, { schema } = { schema: undefined }] = Object.entries(successes[0]?.[1].content ?? {})[0] ?? [];
  const given = parameters.map((each) => {
    const member = memberOf(all, each.name, { description: each.description, ...each.schema }, each.required);
    return { ...member, type: `${member.type}, in the ${each.in}` };
  });

  return (
    <div class="contract">
      <p class="muted">
        <code>{operationId}</code> ·{' '}
        {scopes ? (scopes[0] ? `Needs the ${scopes[0]} scope` : 'Takes any credential') : 'Takes no credential'} ·
        Answers {successes.map(([status]) => status).join(' or ')} {type && `with ${type}`}
      </p>
      <Snippet text={curl(method, path, example)} label="command" />
      <Members title="Parameters" members={given} />
      <Members title="Request" members={body} />
      <Members title="Response" members={membersOf(all, schema).map((each) => ({ ...each, required: false }))} />
    </div>
  );
}

function Members({ title, members }: { title: string; members: Member[] }): VNode | null {
  const row = ({ name, type, required, about }: Member): [string, VNode] => [
    name,
    <>
      <code class="muted">{type}</code> {required && <Badge tone="warn">Required</Badge>}
      {about && <p>{about}</p>}
    </>,
  ];
  return members.length === 0 ? null : (
    <div>
      <h3>{title}</h3>
      <Facts rows={members.map(row)} />
    </div>
  );
}
