export type ProblemStatus = 400 | 401 | 403 | 404 | 405 | 409 | 413 | 415 | 429 | 500 | 503;

/** A refusal that the caller is meant to read. Its `detail` goes into the response, so it holds no secret. */
export class Problem extends Error {
  override readonly name = 'Problem';
  readonly status: ProblemStatus;
  readonly code: string;
  readonly retryAfterSeconds: number | undefined;

  constructor(
    status: ProblemStatus,
    code: string,
    detail: string,
    options: { retryAfterSeconds?: number; cause?: unknown } = {},
  ) {
    super(detail, { cause: options.cause });
    this.status = status;
    this.code = code;
    this.retryAfterSeconds = options.retryAfterSeconds;
  }
}

export function invalid(field: string, reason: string): Problem {
  return new Problem(400, 'invalid_request', `${field}: ${reason}`);
}

export function notFound(what: string): Problem {
  return new Problem(404, 'not_found', `No such ${what}`);
}

/** For checks that give their reason, or nothing when all is well. */
export function refuseIf(field: string, fault: string | undefined): void {
  if (fault !== undefined) throw invalid(field, fault);
}
