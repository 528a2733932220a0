import { workerData } from 'node:worker_threads';
import { execute } from './execute.js';

process.exit(await execute(workerData.invocation, workerData.stop));
