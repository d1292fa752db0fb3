// Prints the report of the Khronos validator on each file, as a line of JSON.
import { readFile } from "node:fs/promises";
import validator from "gltf-validator";

for (const path of process.argv.slice(2)) {
  const bytes = new Uint8Array(await readFile(path));
  console.log(JSON.stringify(await validator.validateBytes(bytes)));
}
