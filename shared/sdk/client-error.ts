/** RFC 9457, as the API sends it. */
export interface ProblemDetails {
  type: string;
  title: string;
  status: number;
  code: string;
  detail: string;
}

interface Circumstances {
  status?: number;
  problem?: ProblemDetails;
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** A call that failed. Its message is the problem's `detail`, if the API sent one. */
export class SealpostError extends Error {
  override readonly name = 'SealpostError';
  /** The problem's code, or `network_error`, `timeout`, `unexpected_response` or `invalid_argument`. */
  readonly code: string;
  /** Undefined if there was no answer. */
  readonly status: number | undefined;
  readonly problem: ProblemDetails | undefined;
  readonly retryAfterSeconds: number | undefined;
  /** Set for a publish. Sending the event again with this key cannot make a second one. */
  idempotencyKey: string | undefined;

  constructor(code: string, message: string, { status, problem, retryAfterSeconds, cause }: Circumstances = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.status = status;
    this.problem = problem;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

export function invalidArgument(field: string, reason: string): SealpostError {
  return new SealpostError('invalid_argument', `${field}: ${reason}`);
}

/** A gateway or a proxy may answer in the API's place, with anything at all. */
export async function errorOf(response: Response): Promise<SealpostError> {
  const { status, headers } = response;
  const retryAfterSeconds = secondsIn(headers.get('retry-after'));
  const problem = (await response.json().catch(() => undefined)) as ProblemDetails | undefined;
  return typeof problem?.code === 'string' && typeof problem.detail === 'string'
    ? new SealpostError(problem.code, problem.detail, { status, problem, retryAfterSeconds })
    : new SealpostError('unexpected_response', `The server answered ${status}`, { status, retryAfterSeconds });
}

function secondsIn(retryAfter: string | null): number | undefined {
  if (retryAfter === null) return undefined;
  const seconds = /^\d+$/.test(retryAfter) ? Number(retryAfter) : (Date.parse(retryAfter) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(seconds, 0);
}
