// An application that connects as it loads, and never closes its clients.
const { Redis } = require('ioredis');
const { createClient } = require('redis');

const url = process.env.REDIS_URL;
// Without a URL these clients would try port 6379, where a real Redis may be.
if (!url) throw new Error('REDIS_URL was not set before the application loaded');

exports.ioredis = new Redis(url);
exports.nodeRedis = createClient({ url });
exports.nodeRedis.connect();
