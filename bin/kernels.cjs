// What `#native` means. A release has kernels for several systems, and a checkout builds those of its own.
const { existsSync } = require('node:fs');
const { join } = require('node:path');

const FOLDER = join(__dirname, '../dist/native');
const released = join(FOLDER, `${process.platform}-${process.arch}`, 'sluice.node');

module.exports = require(existsSync(released) ? released : join(FOLDER, 'sluice.node'));
