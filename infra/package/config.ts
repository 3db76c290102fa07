export type { Config } from '../config/config.ts';
export { ConfigError, type ConfigIssue } from '../config/error.ts';
export { type ConfigOptions, loadConfig } from '../config/load.ts';
export type { LoadOptions } from '../config/open.ts';
export type { Resolver, ResolverContext } from '../config/resolver.ts';
export { loadSealpostFile, type SealpostFile } from '../config/sealpost-file.ts';
export { loadSettings } from '../config/settings.ts';
export type { Settings } from '../settings.ts';
