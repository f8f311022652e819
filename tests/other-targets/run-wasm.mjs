// Runs a wasm32-unknown-unknown program, which has no clock, threads or files. A panic ends in a trap.
import { readFileSync, writeSync } from "node:fs";

const host = { write_byte: (byte) => writeSync(2, Uint8Array.of(byte)) };
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), { host });
process.exitCode = instance.exports.main(0, 0);
