// Runs the grammar through the tokenizer that VS Code uses.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => JSON.parse(fs.readFileSync(`${__dirname}/csn.tmLanguage.json`, "utf8")),
});

/**
 * The line with its highlighted parts, but for operators, written as `<sort of scope:text>`.
 * @param {string} line
 */
async function marked(line) {
  const grammar = await registry.loadGrammar("source.csn");
  assert(grammar);
  let [result, open] = ["", ""];
  for (const token of grammar.tokenizeLine(line, textmate.INITIAL).tokens) {
    const name = token.scopes[1] ?? "";
    const scope = name.startsWith("keyword.operator") ? "" : name.split(".")[0];
    if (scope !== open) {
      result += (open && ">") + (scope && `<${scope}:`);
      open = scope;
    }
    result += line.slice(token.startIndex, token.endIndex);
  }
  return result + (open && ">");
}

const CASES = {
  items: [
    '<keyword:import> <string:"parts.csn">; <storage:const> <variable:SLOT> = <constant:1.5ms>;',
    "<storage:output> <entity:seen>(who); <entity:Mote>(p) = { }",
  ],
  methods: [
    "<storage:private> <entity:ping> = (n) <variable:net>.<entity:pong>[n] <keyword:to> sender",
    '<variable:this>.<entity:tick>[] <keyword:after> <constant:2d> <keyword:as> <string:"t">',
    "<keyword:for> i <keyword:in> <support:upto>[<constant:1e-3>] <keyword:do> <keyword:idle>",
  ],
  "words that are names too": [
    "<support:log>[to, range, at, for]; range = <constant:5>;",
    "<keyword:if> to == bytes <keyword:then> <keyword:let> <variable:x> = (a) <keyword:in>",
  ],
  networks: [
    "<storage:network> { <keyword:always> <keyword:all> mote: <constant:true>;",
    "[<keyword:idle>, M] a <keyword:at> (x, y) <keyword:battery> <constant:inf>",
  ],
  "comments and strings": [
    "<comment:/* a /* b */ c */> x <comment:// if>",
    '<string:"a \\" // b"> <string:r#"a " b"#> x',
  ],
};

for (const [topic, lines] of Object.entries(CASES)) {
  test(topic, async () => {
    for (const line of lines) {
      assert.equal(await marked(line.replace(/<\w+:([^>]*)>/g, "$1")), line);
    }
  });
}
