//! TypeScript as people write it, without Node's own types.

use crate::common::{Workspace, has};

#[test]
fn what_works_for_its_author_works_and_a_real_error_is_a_compile_error() {
    if !has("tsc") {
        return;
    }
    let reads =
        "import * as fs from 'fs';\nconst all = fs.readFileSync(0, 'utf8').split(' ').map(Number);";
    let workspace = Workspace::with_sum();
    workspace
        .write("set.ts", format!("{reads} const s = [...new Set(all)]; console.log(s[0] + s[1])"))
        .write("wrong.ts", format!("{reads} const text: string = 42; console.log(text)"))
        .write("absent.ts", "import { T } from './absent'; const n: T = 42; console.log(n)")
        .write("shadows.ts", "const name = 42; console.log(name)")
        .write("merges.ts", "interface Array<T> { last(): T }\nArray.prototype.last = () => 42; console.log([0].last())")
        .write("project/src/index.ts", "import { n } from './n'; const m: Mine = n; console.log(m)")
        .write("project/src/n.js", "exports.n = 42")
        .write("project/src/types.d.ts", "type Mine = number")
        .write("project/jest.config.js", "module.exports = {}")
        .write("project/tsconfig.json", "{}")
        .write("project/package.json", r#"{"type": "module"}"#)
        .write("unknown.ts", "require('fs'); console.log(unknownCount)")
        .write("stray/sum.js", "console.log(42)")
        .write("stray/src/index.ts", "export const n = 1")
        .write("tested/sum.ts", "export const n = 42; console.log(n)")
        .write("tested/sum.test.js", "test(require('./sum'))")
        .write("tested/gulpfile.js", "task()")
        .write("tested/__tests__/main.ts", "import '../sum'")
        .write("stale/src/index.ts", "console.log(42)")
        .write("stale/src/example.ts", "export const n = 1")
        .write("named/test.ts", "import { n } from './helper'; console.log(n)")
        .write("named/helper.ts", "export const n = 42")
        .write("stale/build/index.js", "console.log('Hello')")
        .write("built/main.ts", "not TypeScript")
        .write("built/main.js", "console.log(42)");
    for (source, verdict) in [
        ("set.ts", "AC"),
        ("wrong.ts", "CE"),
        ("absent.ts", "CE"),
        ("shadows.ts", "AC"),
        ("merges.ts", "AC"),
        ("project", "AC"),
        ("built", "AC"),
        ("unknown.ts", "CE"),
        ("stray", "AC"),
        ("tested", "AC"),
        ("stale", "AC"),
        ("named", "AC"),
    ] {
        let result = workspace.json(&format!("run p {source}")).result();
        assert_eq!(result["verdict"], verdict, "{result}");
    }
}
