/** `Promise.withResolvers`, which Node 20 lacks. The loader runs there, inside other people's programs. */
export function withResolvers<Value>(): PromiseWithResolvers<Value> {
  const settlers = {} as Omit<PromiseWithResolvers<Value>, 'promise'>;
  const promise = new Promise<Value>((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
}
