// What contest programs do. The input's first word picks the behaviour.
import * as fs from "fs";

const deep = (levels: number): number => levels && deep(levels - 1) + 1;

// Allocates 300 MiB in all, and holds on to the latest `mib` of it.
function churn(mib: number) {
    const kept: number[][] = [];
    for (let i = 0; i < 300 << 10; i++) kept[i % (mib << 10)] = new Array(120).fill(i);
}

const behaviours: Record<string, () => unknown> = {
    async ordinary() {
        const notes = require("os").tmpdir() + "/notes";
        await fs.promises.writeFile(notes, require("crypto").randomBytes(8));
        await new Promise((resolve) => setTimeout(resolve, 15));
        console.error(process.memoryUsage(), process.env.ONLINE_JUDGE.length);
        console.error(fs.readFileSync("/dev/stdin"), new Date(), process.hrtime(), (1e6).toLocaleString());
    },
    deep: () => deep(300000),
    wasteful: () => churn(40),
    greedy: () => churn(300),
    crash: () => (JSON.parse("null") as string).length,
    flood: () => fs.writeSync(1, "x".repeat(4 << 20)),
    huge: () => new Uint8Array(2 ** 29).fill(1),
};

require("readline").createInterface({ input: process.stdin }).on("line", async (word: string) => {
    await behaviours[word]();
    console.log("done");
});
