// No hook runs in this file, and Jest must exit all the same.
require('./app.cjs');

test.todo('nothing yet');
