// With its modules reset before each test, which the code that loads at the first request has to survive.
module.exports = { preset: 'respite', testRegex: '\\.jest\\.[cm]js$', transform: {}, resetModules: true };
