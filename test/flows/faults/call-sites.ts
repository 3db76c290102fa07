import type { Call, Json } from '../../support/aws-call.ts';

const kindOf = (key: string) => key.split('#')[0];

/** Names what a call is for, such as `deliver PutItem DELIVERIES failed held`. */
export function siteOf({ function: caller, operation, input }: Call) {
  return [caller, operation, ...details(input)].filter(Boolean).join(' ');
}

function details({
  Item,
  Key,
  RequestItems,
  KeyConditionExpression,
  ExpressionAttributeValues,
  Entries,
}: Json): string[] {
  if (Item) {
    const owed = Item.owed?.M ?? Item;
    const marks = ['held', 'leaseUntil', 'nudges', 'probe', 'checked'].filter((name) => name in owed);
    return [kindOf(Item.pk.S), Item.status?.S, Item.state?.S, ...marks];
  }
  if (Key?.pk) return [kindOf(Key.pk.S)];
  if (KeyConditionExpression) return [kindOf(ExpressionAttributeValues[':v0'].S)];
  if (RequestItems)
    return Object.values<Json>(RequestItems).map((each) => kindOf((each.Keys?.[0] ?? each[0].DeleteRequest.Key).pk.S));
  return Entries?.[0]?.MessageBody ? [JSON.parse(Entries[0].MessageBody).kind] : [];
}
