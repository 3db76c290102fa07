import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import { SECOND } from '../../shared/domain/time.ts';
import { withMetrics } from '../../shared/runtime/metrics.ts';
import { connect } from '../../shared/runtime/services.ts';
import { sweep } from './sweep.ts';

/** Time for the steps under way to finish and save their place. */
const WIND_DOWN = 10 * SECOND;

const services = connect(process.env);

export const handler: (event: unknown, context: Context) => Promise<void> = middy<unknown, void>().handler(
  withMetrics((_event, context) => sweep(services, Date.now() + context.getRemainingTimeInMillis() - WIND_DOWN)),
);
