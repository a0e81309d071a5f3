module.exports = { preset: 'respite', testRegex: '\\.jest\\.[cm]js$', transform: {} };
