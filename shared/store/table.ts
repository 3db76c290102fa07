import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import {
  BatchGetCommand,
  BatchWriteCommand,
  DeleteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  PutCommand,
  QueryCommand,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import type { IndexName } from '../domain/names.ts';
import { isAwsError } from '../runtime/aws.ts';
import { patiently } from '../runtime/patience.ts';
import type { Bucket } from './bucket.ts';
import { attribute, type Expression, expr, render } from './expression.ts';
import { chunks } from './streams.ts';

/** The format version of every item, in its attribute `v`. */
const FORMAT = 1;

export interface Db {
  config: Table;
  events: Table;
  bucket: Bucket;
}

export interface Key {
  pk: string;
  sk: string;
}

export interface Query {
  index?: IndexName;
  partition: string;
  /** Bounds on the sort key, both included. */
  from?: string | undefined;
  to?: string | undefined;
  descending?: boolean | undefined;
  /** How many items the first request asks for. Each later one asks for more. */
  firstPage?: number | undefined;
}

export class StoreError extends Error {
  override readonly name = 'StoreError';
}

export const ABSENT: Expression = expr`attribute_not_exists(#pk)`;
export const PRESENT: Expression = expr`attribute_exists(#pk)`;

/** One table. Reads of the table itself are strongly consistent, and a failed condition is a result, not an error. */
export class Table {
  readonly #client: DynamoDBDocumentClient;
  readonly #name: string;

  constructor(client: DynamoDBClient, name: string) {
    this.#client = DynamoDBDocumentClient.from(client, { marshallOptions: { removeUndefinedValues: true } });
    this.#name = name;
  }

  async get<Item>(key: Key): Promise<(Item & Key) | undefined> {
    const { Item } = await this.#client.send(
      new GetCommand({ TableName: this.#name, Key: keyOf(key), ConsistentRead: true }),
    );
    return Item && readable<Item>(Item);
  }

  /** The result has one place for each key, in order. */
  async getMany<Item>(keys: readonly Key[]): Promise<((Item & Key) | undefined)[]> {
    const found = new Map<string, Item & Key>();
    const distinct = new Map(keys.map((key) => [idOf(key), keyOf(key)]));
    for await (const chunk of chunks(distinct.values(), 100)) {
      await untilNoneLeft<Record<string, unknown>>(chunk, async (Keys) => {
        const answer = await this.#client.send(
          new BatchGetCommand({ RequestItems: { [this.#name]: { Keys, ConsistentRead: true } } }),
        );
        for (const item of (answer.Responses?.[this.#name] ?? []).map(readable<Item>)) found.set(idOf(item), item);
        return answer.UnprocessedKeys?.[this.#name]?.Keys;
      });
    }
    return keys.map((key) => found.get(idOf(key)));
  }

  async put<Item extends Key>(item: Item, condition?: Expression): Promise<boolean> {
    const input = {
      TableName: this.#name,
      Item: { ...item, v: FORMAT },
      ...render({ ConditionExpression: condition }),
    };
    return (await ifConditionHolds(this.#client.send(new PutCommand(input)))) !== undefined;
  }

  /** Returns the item as it then stands, or nothing if the condition failed. */
  async update<Item>(
    key: Key,
    change: { set?: Expression; add?: Expression; condition?: Expression },
  ): Promise<(Item & Key) | undefined> {
    const versioned = change.set ? expr`SET #v = ${FORMAT}, ${change.set}` : expr`SET #v = ${FORMAT}`;
    const clauses = render({
      UpdateExpression: change.add ? expr`${versioned} ADD ${change.add}` : versioned,
      ConditionExpression: change.condition,
    });
    const command = new UpdateCommand({ TableName: this.#name, Key: keyOf(key), ReturnValues: 'ALL_NEW', ...clauses });
    return (await ifConditionHolds(this.#client.send(command)))?.Attributes as (Item & Key) | undefined;
  }

  async delete(key: Key, condition?: Expression): Promise<boolean> {
    const input = { TableName: this.#name, Key: keyOf(key), ...render({ ConditionExpression: condition }) };
    return (await ifConditionHolds(this.#client.send(new DeleteCommand(input)))) !== undefined;
  }

  async deleteMany(keys: readonly Key[]): Promise<void> {
    for await (const chunk of chunks(keys, 25)) {
      await untilNoneLeft<Record<string, unknown> | undefined>(chunk.map(keyOf), async (left) => {
        const requests = left.map((Key) => ({ DeleteRequest: { Key } }));
        const answer = await this.#client.send(new BatchWriteCommand({ RequestItems: { [this.#name]: requests } }));
        return answer.UnprocessedItems?.[this.#name]?.map((request) => request.DeleteRequest?.Key);
      });
    }
  }

  /** Reads lazily. An index holds keys only and lags behind the table: pass what it yields to `getMany`. */
  async *query<Item>(query: Query): AsyncGenerator<Item & Key> {
    const { index, from, to } = query;
    if (from !== undefined && to !== undefined && from > to) return;
    const input = {
      TableName: this.#name,
      IndexName: index,
      ConsistentRead: index === undefined,
      ScanIndexForward: !query.descending,
      ...render({ KeyConditionExpression: keyCondition(query) }),
    };

    let cursor: Record<string, unknown> | undefined;
    let limit = query.firstPage ?? 250;
    do {
      const page = await this.#client.send(new QueryCommand({ ...input, Limit: limit, ExclusiveStartKey: cursor }));
      for (const item of page.Items ?? []) yield readable<Item>(item);
      // A page can be empty and still have a successor.
      cursor = page.LastEvaluatedKey;
      limit = Math.min(limit * 4, 1000);
    } while (cursor);
  }
}

function keyCondition({ index, partition, from, to }: Query): Expression {
  const inPartition = expr`${attribute(`${index ?? ''}pk`)} = ${partition}`;
  const sortKey = attribute(`${index ?? ''}sk`);
  if (from !== undefined && to !== undefined) return expr`${inPartition} AND ${sortKey} BETWEEN ${from} AND ${to}`;
  if (from !== undefined) return expr`${inPartition} AND ${sortKey} >= ${from}`;
  return to === undefined ? inPartition : expr`${inPartition} AND ${sortKey} <= ${to}`;
}

function keyOf({ pk, sk }: Key): Record<string, unknown> {
  return { pk, sk };
}

function idOf({ pk, sk }: Key): string {
  return `${pk}\n${sk}`;
}

function readable<Item>(item: Record<string, unknown>): Item & Key {
  if (Number(item.v) > FORMAT) throw new StoreError(`An item has format ${item.v}, which a later release wrote`);
  return item as Item & Key;
}

async function ifConditionHolds<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (isAwsError(error, 'ConditionalCheckFailedException')) return undefined;
    throw error;
  }
}

/** A batch call succeeds even when it has left part of its work undone. */
async function untilNoneLeft<Entry>(
  entries: Entry[],
  send: (left: Entry[]) => Promise<Entry[] | undefined>,
): Promise<void> {
  let left = entries;
  for await (const _ of patiently(8)) {
    left = (await send(left)) ?? [];
    if (left.length === 0) return;
  }
  throw new StoreError(`DynamoDB left ${left.length} entries of a batch unprocessed`);
}
