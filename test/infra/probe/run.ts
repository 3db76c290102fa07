import { optionsFromEnvironment } from '../../../infra/local/environment.ts';
import { runInTerminal } from '../../../infra/local/run-in-terminal.ts';

// `npm start`, but for the assembly given as the argument.
await runInTerminal({ ...optionsFromEnvironment(process.env), assembly: process.argv[2] });
