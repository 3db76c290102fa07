/**
 * The URL to send to for a queue that is named by ARN or URL, or nothing unless the deployment allows it.
 * It is built from the allowed ARN, so no host that a user wrote is ever used.
 */
export function allowedQueueUrl(queue: string, allowedArns: readonly string[]): string | undefined {
  for (const arn of allowedArns) {
    const [, partition, , region, account, name] = arn.split(':');
    if (queue !== arn && !(/^https?:\/\//.test(queue) && queue.endsWith(`/${account}/${name}`))) continue;
    return `https://sqs.${region}.amazonaws.com${partition === 'aws-cn' ? '.cn' : ''}/${account}/${name}`;
  }
  return undefined;
}

/** A character that no SQS message may hold. */
export const REFUSED_BY_SQS: RegExp = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;
