import middy from '@middy/core';
import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { Problem } from '../../shared/domain/problem.ts';
import { problemResponse, resultOf } from '../../shared/http/response.ts';

/** Takes every request that is not the API's. */
export const handler: middy.MiddyfiedHandler<unknown, APIGatewayProxyStructuredResultV2> = middy().handler(async () =>
  resultOf(problemResponse(new Problem(404, 'not_found', 'No such route. /openapi.json lists them all.'))),
);
