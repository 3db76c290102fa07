import { App, CfnOutput, Stack } from 'aws-cdk-lib';
import { Sealpost } from 'sealpost/cdk';

const app = new App({ outdir: 'assembly' });
const stack = new Stack(app, 'Shop');
const sealpost = new Sealpost(stack, 'Webhooks', { concurrency: 20 });
new CfnOutput(stack, 'Url', { value: sealpost.url });
app.synth();
