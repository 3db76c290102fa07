import { type HttpHandler, httpHandler } from '../../shared/http/router.ts';
import { connect } from '../../shared/runtime/services.ts';
import { publishRoute } from './publish.ts';

export const handler: HttpHandler = httpHandler(connect(process.env), [publishRoute]);
