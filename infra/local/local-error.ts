/** A reason why the local run cannot start that its user can act on. It is shown without a stack trace. */
export class LocalError extends Error {
  override readonly name = 'LocalError';
}
