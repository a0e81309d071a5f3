module.exports = { preset: 'respite' };
