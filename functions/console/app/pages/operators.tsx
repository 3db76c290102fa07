import type { VNode } from 'preact';
import type { User } from '../../../../shared/sdk/client.ts';
import { deleteOperator, editOperator, newOperator } from '../forms/access.ts';
import { api, isOwner } from '../state/session.ts';
import { Action } from '../ui/action.tsx';
import { List } from '../ui/list.tsx';
import { Empty, Page } from '../ui/page.tsx';
import { Chips, Time } from '../ui/status.tsx';
import { byId, type Column, Lead } from '../ui/table.tsx';

const COLUMNS: Column<User>[] = [
  ['Operator', ({ id, name }) => <Lead title={name} detail={id} />, 'main'],
  ['Scopes', (row) => <Chips items={row.scopes} />],
  ['Created', (row) => <Time at={row.createdAt} />],
  [
    'Actions',
    (row) => (
      <span class="actions">
        <Action label="Edit" asks={editOperator(row)} />
        <Action label="Delete" look="danger" asks={deleteOperator(row)} />
      </span>
    ),
    'end',
  ],
];

export function Operators(): VNode {
  const about = 'With an account each, the audit log says who did what, and the admin key can stay put away.';
  return (
    <Page
      title="Operators"
      about="People who sign in to this console with a password."
      actions={isOwner() && <Action label="New operator" icon="plus" look="primary" asks={newOperator()} />}
    >
      <List
        read={(query) => api.listUsers(query)}
        keyOf={byId}
        columns={COLUMNS}
        empty={<Empty icon="user" title="No operators yet" about={about} />}
      />
    </Page>
  );
}
