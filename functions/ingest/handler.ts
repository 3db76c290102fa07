import { type HttpHandler, httpHandler } from '../../shared/http/router.ts';
import { connect } from '../../shared/runtime/services.ts';
import { publishRoute } from './publish.ts';
import { receiveRoutes } from './receive.ts';

export const handler: HttpHandler = httpHandler(connect(process.env), [publishRoute, ...receiveRoutes]);
