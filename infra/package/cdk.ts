export { Sealpost } from '../constructs/sealpost.ts';
export type { SettingsInput as SealpostProps } from '../settings.ts';
