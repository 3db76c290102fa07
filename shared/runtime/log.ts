import { LogFormatter, Logger, LogItem } from '@aws-lambda-powertools/logger';
import type { LogAttributes, UnformattedAttributes } from '@aws-lambda-powertools/logger/types';

/** Log bytes are billed per event, so a line holds nothing that its log group or stream already says. */
class TerseFormatter extends LogFormatter {
  formatAttributes({ logLevel, message }: UnformattedAttributes, fields: LogAttributes): LogItem {
    return new LogItem({ attributes: { level: logLevel, message } }).addAttributes(fields);
  }
}

/** Give it ids, counts and codes. Bodies, metadata, URLs and secrets never go in. */
export const log: Logger = new Logger({ logFormatter: new TerseFormatter() });

/** Only these parts of an error are logged: its other properties can hold the request that failed. */
export function fault(error: unknown): { error: string; stack?: string } {
  if (!(error instanceof Error)) return { error: 'unknown' };
  const cause = error.cause instanceof Error ? ` (${error.cause.name})` : '';
  const frames = error.stack?.split('\n').filter((line) => line.startsWith('    at '));
  return { error: `${error.name}: ${error.message}${cause}`, stack: frames?.slice(0, 4).join('\n') };
}
