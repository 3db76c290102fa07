import { parseSettings } from '../settings.ts';
import { createApp } from '../stacks/create-app.ts';

// A process of its own, so that the runner does not carry the CDK in memory. Arguments: outdir, settings as JSON.
const [outdir, settings = '{}'] = process.argv.slice(2);
createApp(parseSettings(JSON.parse(settings)), outdir).synth();
