// Orders the cheapest products at the earliest minutes, which shuts out dearer ones that are due soon.
const [[n], ...rows] = require("fs")
  .readFileSync(0, "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split(" ").map(Number));

let size = 0;
let total = 0;
for (const [cost, deadline] of rows.slice(0, n).sort((a, b) => a[0] - b[0])) {
  if (size < deadline) {
    size += 1;
    total += cost;
  }
}
console.log(`${size} ${total}`);
