import { Redis } from 'ioredis';

export const QUEUE = 'lasmap-stats';

export function connect() {
  if (!process.env.REDIS_URL) {
    console.error('Set REDIS_URL to your Redis server, such as redis://127.0.0.1:6379');
    process.exit(2);
  }
  // BullMQ's blocking commands must outlast a reconnection.
  return new Redis(process.env.REDIS_URL, { maxRetriesPerRequest: null });
}
