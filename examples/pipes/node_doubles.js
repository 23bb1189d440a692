// Math.random on a pipe: rngprobe run 'exec:node --random-seed={seed} node_doubles.js:format=f64'
const { Readable } = require("node:stream");

function* blocks() {
  for (;;) yield Buffer.from(Float64Array.from({ length: 1 << 14 }, Math.random).buffer);
}

// End quietly when the reader has had enough.
process.stdout.on("error", (error) => process.exit(error.code === "EPIPE" ? 0 : 1));
Readable.from(blocks()).pipe(process.stdout);
