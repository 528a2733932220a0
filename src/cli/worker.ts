import { workerData } from 'node:worker_threads';
import { execute } from './execute.js';

void execute(workerData.invocation, workerData.stop).then((code) => process.exit(code));
