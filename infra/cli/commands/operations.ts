import type { Input } from '../../../shared/sdk/client.ts';
import { apiCommand } from '../api-command.ts';
import type { Command } from '../command.ts';
import { connect } from '../connect.ts';
import { CONNECTION } from '../flags.ts';
import { describe, table } from '../terminal.ts';

export const operationCommands: Command[] = [
  {
    usage: 'stats',
    summary: 'Show how much was accepted and delivered, and how fast',
    examples: ['stats', 'stats -t acme --range 7d --json'],
    flags: ['boundTenant', 'range', ...CONNECTION],
    async run(context) {
      const { boundTenant: tenant, range } = context.options;
      const [client, query] = [connect(context), { range } as Input<'getStats'>];
      const stats = await (tenant === undefined ? client.getStats(query) : client.getTenantStats({ ...query, tenant }));
      context.terminal.result(stats, describe({ range: stats.range, ...stats.totals }));
    },
  },

  apiCommand('maintenance status', 'getMaintenance', {
    summary: 'Show whether deliveries are held',
    example: 'maintenance status',
  }),
  apiCommand('maintenance on', 'setMaintenance', {
    summary: 'Hold all deliveries, while events are still accepted',
    example: 'maintenance on',
    fields: { enabled: true },
  }),
  apiCommand('maintenance off', 'setMaintenance', {
    summary: 'Let deliveries go again',
    example: 'maintenance off',
    fields: { enabled: false },
  }),

  apiCommand('dlq inspect', 'inspectDlq', {
    summary: 'Show a sample of the messages',
    example: 'dlq inspect',
    show: ({ terminal }, _client, dlq) =>
      terminal.result(dlq, [
        `About ${dlq.approximateCount} messages`,
        ...(dlq.data.length > 0 ? table(dlq.data, ['sentAt', 'kind', 'tenant', 'deliveryId']) : []),
      ]),
  }),
  apiCommand('dlq redrive', 'redriveDlq', {
    summary: 'Move the messages back to the delivery queue',
    example: 'dlq redrive',
    flags: ['discardUnreadable'],
    async show({ terminal, options }, client, first) {
      let total = first;
      while (!total.done) {
        terminal.progress(`${total.moved} moved`);
        const round = await client.redriveDlq({ discardUnreadable: options.discardUnreadable });
        // Unreadable messages that are kept turn up again in each round.
        const unreadable = round.unreadable + (options.discardUnreadable ? total.unreadable : 0);
        total = { ...round, moved: total.moved + round.moved, unreadable };
      }
      terminal.result(total);
    },
  }),
];
