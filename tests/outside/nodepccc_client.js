// Usage: node nodepccc_client.js HOST PORT WRITES READS, the last two in JSON. Prints what it read, in JSON.
const Pccc = require("nodepccc");

const [host, port, writes, reads] = process.argv.slice(2);
if (!host || !port) throw new Error("give a host and a port");
const print = console.log;
console.log = console.error;

const plc = new Pccc();
const call = (start) =>
  new Promise((resolve, reject) => start((failed, value) => (failed ? reject(new Error(failed)) : resolve(value))));

async function main() {
  await call((done) => plc.initiateConnection({ host, port: Number(port) }, done));
  for (const [address, value] of JSON.parse(writes)) await call((done) => plc.writeItems(address, value, done));
  plc.addItems(JSON.parse(reads));
  print(JSON.stringify(await call((done) => plc.readAllItems(done))));
}

main().then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
